package io.muster.system.cli;

import static io.muster.system.cli.FreshGroup.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.muster.cli.Finished;
import io.muster.cli.Shell;
import io.muster.ops.SigningKey;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NamesTest {
  @RegisterExtension final FreshGroup group = new FreshGroup();

  @Test
  void aNameStandsForItsKey_unlessAKeyHereHasItToo() {
    String did = SigningKey.generate().did();
    String shown = shown("gpu-box", did);
    assertThat(run("member add " + did + " --name gpu-box --can claim")).contains(shown);

    assertThat(run("route set gpu.* GPU-Box")).isEqualTo("gpu.* is routed to " + shown);
    assertThat(group.run("route", "list", "--json").column("route")).containsExactly(did);
    group
        .run("member", "add", SigningKey.generate().did(), "--name", "GPU_B0X")
        .fails(1, "is taken", shown);
    group.run("member", "add", did, "--name", "owner").fails(2, "another key on this machine");

    run("member add gpu-box --name big-box");
    assertThat(run("member list"))
        .containsPattern(did + " +member +read,claim,complete +0 +big-box");
    String local = run("key new big-box");
    group.run("member", "remove", "big-box").fails(2, "names both", did, local);
    assertThat(run("member remove " + did)).isEqualTo("removed " + shown("big-box", did));
  }

  @Test
  @Tag("full")
  void everyCommandThatShowsAKeyShowsItsName(@TempDir Path elsewhere) {
    String boss = group.service().founder().did();
    String did = group.member("box", "--can", "claim", "--name", "Big Box");
    String box = shown("Big Box", did);
    String owner = shown("Boss", boss);
    run("submit k --id " + did + " --payload " + did);
    run("member add owner --name Boss");
    for (String change :
        List.of(
            "route set k box",
            "coordinator set box",
            "group allow box",
            "context create lab",
            "context join lab box",
            "delegate box --can read")) run(change);
    try (Shell.Running worker =
        group.shell().start("worker", "--kind", "k", "--exec", "cat", "--as", "box")) {
      group.awaitJob(did, "COMPLETED");
      assertThat(worker.err()).contains(box);
    }
    run("submit k --id waits");
    group.run("submit", "k", "--as", "box").fails(1, box + " may not schedule");

    run("sync");
    for (String listing :
        List.of(
            "route list",
            "coordinator show",
            "group show",
            "group delegations",
            "context members lab",
            "jobs",
            "workers",
            "log",
            "job waits",
            "jobs --offline",
            "route list --offline",
            "replica tentative")) {
      assertThat(run(listing)).as(listing).contains(box);
    }
    assertThat(run("job " + did))
        .contains(box, owner)
        .containsPattern("job +" + did)
        .containsPattern("payload +" + did);
    assertThat(run("jobs --json")).doesNotContain("Big Box");
    run("cancel waits");
    assertThat(run("job waits")).contains("cancelled by " + owner);
    assertThat(run("revoke box")).startsWith("revoked ");

    run("member add box --name Renamed");
    String files = elsewhere.resolve("audit").toString();
    run("audit export " + files);
    assertThat(new Shell(elsewhere).run("audit", "job", did, "--from", files).text())
        .contains(box, owner)
        .doesNotContain("Renamed");
  }

  @Tag("full")
  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void workersShowTheirKinds_andFromVersion2TheirHost_andRunsTheirFile(int version)
      throws IOException {
    group.useGroupOfVersion(version);
    String hosts = version == 1 ? "\"hosts\":[]" : "\"hosts\":[\"rack-7\"]";
    try (Shell.Running worker =
        group
            .shell()
            .start(
                "worker",
                "--kind",
                "gpu.*",
                "--kind",
                "cpu",
                "--exec",
                "cat",
                "--host-name",
                "rack-7")) {
      eventually(
          () -> run("workers --json"),
          json -> json.contains(hosts + ",\"kinds\":[\"cpu\",\"gpu.*\"]"));
      assertThat(run("workers")).endsWith((version == 1 ? "" : "rack-7") + "  cpu,gpu.*");
      worker.stop().ok();
    }

    String graph = "tasks: [{name: a, run: 'echo hi > out', outputs: [out]}]";
    String one = group.file("one.yaml", graph);
    String two = group.file("two.yaml", graph);
    assertThat(run("run " + one)).contains("1 completed");
    assertThat(run("run " + two)).contains("1 cached");
    Finished runs = group.run("graph", "list", "--json");
    assertThat(runs.column("file")).isEqualTo(version == 1 ? List.of("", "") : List.of(one, two));
    assertThat(runs.column("hash").get(1)).isEqualTo(runs.column("hash").get(0));
    if (version == 1) return;
    assertThat(run("graph list")).contains(one, two);
    assertThat(group.run("graph", "show", runs.column("graphId").get(0)).err()).contains(one);
    assertThat(group.run("workers", "--json").rows().get(0).getAsJsonArray("hosts")).hasSize(2);
  }

  @CanIgnoreReturnValue
  private String run(String line) {
    return group.run(line.split(" ", -1)).text();
  }

  private static String shown(String name, String did) {
    return name + " (did:key:z6Mk…" + did.substring(did.length() - 6) + ")";
  }
}
