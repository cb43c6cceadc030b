package io.muster.system.cli;

import static io.muster.system.cli.FreshGroup.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What {@code muster job} shows of a job's log, its error and a task. */
class JobOutputTest {
  @RegisterExtension final FreshGroup group = new FreshGroup();

  @Test
  void followShowsEachAttemptAsItRuns_andEndsWithTheJob() throws IOException {
    Path go = group.home().resolve("go");
    String command =
        """
        printf 'try %%s \\033[2J\\n' $MUSTER_ATTEMPT >&2
        until test -e %s; do sleep 0.02; done
        printf 'Traceback (most recent call last):\\n  File "a.py", line 1\\nKeyError: 7\\n' >&2
        exit 1
        """
            .formatted(go);
    group.run("submit", "k", "--id", "j", "--attempts", "2", "--backoff", "1ms").ok();
    assertThat(group.run("job", "j", "--logs").ok().err()).contains("has no log");

    try (Shell.Running follower = group.shell().start("job", "j", "--logs", "--follow");
        Shell.Running worker = group.shell().start("worker", "--kind", "k", "--exec", command)) {
      eventually(follower::out, out -> out.endsWith("try 1 \\u001b[2J\n"));
      Files.createFile(go);

      String followed = follower.awaitExit().ok().out();
      String attempt =
          """
          --- attempt N by KEY ---
          try N \\u001b[2J
          Traceback (most recent call last):
            File "a.py", line 1
          KeyError: 7
          """;
      assertThat(followed.replaceAll("did:key:\\w+", "KEY"))
          .isEqualTo(attempt.replace("N", "1") + attempt.replace("N", "2"));
      assertThat(group.run("job", "j", "--logs").ok().out()).isEqualTo(followed);
      group.run("submit", "k", "--attempts", "1", "--wait").fails(1, "ended failed: KeyError: 7");
      assertThat(worker.stop().err()).contains("attempt 2, failed: KeyError: 7\n");
    }
    assertThat(group.run("job", "j").text())
        .containsPattern(
            "\nerror +exit code 1: KeyError: 7\nlog +try 2 \\\\u001b\\[2J\n +Traceback")
        .endsWith("2 attempts: KeyError: 7");
    assertThat(group.run("job", "j", "--logs", "--json").ok().column("attempt"))
        .startsWith("1")
        .endsWith("2");
    group.run("job", "nothing", "--logs").fails(1, "there is no job \"nothing\"");
    group.run("job", "j", "--logs", "--result").fails(2, "not both");
  }

  @Test
  @Tag("full")
  void aFloodOfOutputIsCutInTheMiddle() {
    String flood = "echo first >&2; yes 'so much to say' | head -n 40000 >&2; echo last >&2";
    try (Shell.Running worker = group.shell().start("worker", "--kind", "k", "--exec", flood)) {
      group.run("submit", "k", "--id", "j", "--wait").ok();
      worker.stop().ok();
    }

    assertThat(group.run("job", "j", "--logs").text())
        .hasSizeBetween(200_000, 270_000)
        .contains("---\nfirst\n", " bytes cut ...]\n")
        .endsWith("\nlast");
    assertThat(group.run("job", "j").text())
        .contains("--logs prints all of it")
        .hasSizeLessThan(2_000);
  }

  @Test
  void aTaskShowsItsCommandOutputsAndLog() throws IOException {
    Files.createDirectory(group.home().resolve("p"));
    String graph =
        group.file(
            "p/graph.yaml",
            """
            tasks:
              - {name: make, run: "echo making\\necho hello > out.txt", outputs: [out.txt], env: {A: b}}
              - name: check
                after: make
                inputs: [out.txt]
                outputs: [report]
                run: echo checking; no-such-tool out.txt
            """);
    assertThat(group.run("run", graph).exitCode()).isEqualTo(1);
    String run = group.run("graph", "list", "--json").column("graphId").get(0);

    assertThat(group.run("job", run + "/make").text().replaceAll(" {2,}", " "))
        .contains(
            "\ncommand echo making\n echo hello > out.txt\nenv A=b\noutputs out.txt (6 bytes)\nlog making\n")
        .doesNotContain("payload", "result");
    assertThat(group.run("job", run + "/check").text().replaceAll(" {2,}", " "))
        .contains("\ninputs out.txt\noutputs report\nerror exit code 127: ", "\nlog checking\n")
        .doesNotContain("muster ", "rerun");
    assertThat(group.run("graph", "show", run).text()).containsPattern("no-such-tool: .*not found");

    assertThat(group.run("run", graph, "--no-logs").exitCode()).isEqualTo(1);
    String quiet = group.run("graph", "list", "--json").column("graphId").get(1);
    assertThat(group.run("job", quiet + "/check", "--logs").text()).isEmpty();
  }

  @Test
  void theCoordinatorsDerivationsAreListed() {
    assertThat(group.run("coordinator", "derivations").ok().err()).contains("no such derivations");
    String first =
        group.run("coordinator", "record", "a", "one\033[2J", "--json").column("sequence").get(0);
    group.run("coordinator", "record", "b", "two").ok();
    group.run("coordinator", "record", "a", "three").ok();

    assertThat(group.run("coordinator", "derivations", "a").text().lines().skip(1))
        .map(line -> line.substring(line.lastIndexOf(' ') + 1))
        .containsExactly("one\\u001b[2J", "three");
    assertThat(group.run("coordinator", "derivations", "--after", first, "--json").rows())
        .hasSize(2);
    group.run("coordinator", "derivations", "--after", "-1").fails(2, "--after");
  }
}
