package io.muster.system.cli;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Finished;
import io.muster.cli.Shell;
import io.muster.client.Muster;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a command says it did is what it did. */
class PlainReportsTest {
  @RegisterExtension final FreshGroup group = new FreshGroup();

  @Tag("full")
  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void jobsThatExistAreCountedApartEvenForAKeyThatMayNotRead(int rulesVersion) {
    group.useGroupOfVersion(rulesVersion);
    group.member("producer", "--can", "schedule");
    group.member("other", "--can", "schedule");
    assertThat(submit(500, "--as", "producer").text()).isEqualTo("submitted 500 jobs");
    try (Muster owner = connect(group.groupId())) {
      IntStream.range(0, 500).mapToObj(i -> owner.cancel("r-" + i)).toList().forEach(Muster::await);
    }

    Finished again = submit(500, "--as", "producer");

    assertThat(again.text()).isEqualTo("0 new, 500 already exist (cancelled)");
    assertThat(again.err()).contains("muster retry --state cancelled --kind report --id-prefix r-");
    assertThat(submit(501, "--as", "other").text())
        .isEqualTo("1 new, 500 already exist (hidden from this key)");
    assertThat(submit(502, "--server", group.service().kafkaUrl()).text())
        .isEqualTo("1 new, 501 already exist (500 cancelled, 1 pending)");
  }

  @Test
  void aRepeatIsNamedAlone() {
    assertThat(group.run("submit", "report", "--id", "r-0").ok().err()).isEmpty();
    group.run("cancel", "r-0").ok();

    Finished again = group.run("submit", "report", "--id", "r-0");

    assertThat(again.text()).isEqualTo("r-0");
    assertThat(again.err()).contains("already exists (cancelled)", "muster retry r-0");
    assertThat(submit(2, "--json").column("new")).containsExactly("false", "true");
    assertThat(group.shell().pipe("id\nx\nx", "submit", "k", "--file", "-").text())
        .isEqualTo("1 new, 1 already exists (pending)");
  }

  @Test
  void clearingWhatWasNeverSetSaysSo() {
    group.run("key", "new", "bob").ok();
    group.run("limit", "set", "--kind", "mail.send", "--rate", "1").ok();
    group.run("route", "set", "gpu.*", "bob").ok();
    group.run("group", "block", "bob").ok();

    assertThat(group.run("limit", "clear", "--kind", "mail").text())
        .startsWith("there was no limit");
    assertThat(group.run("limit", "clear", "--key", "mail.send").text()).startsWith("there was no");
    for (String command :
        List.of("limit clear --kind mail.send", "route clear gpu.*", "group unlist bob")) {
      assertThat(group.run(command.split(" ", -1)).text()).doesNotContain("there was no");
      assertThat(group.run(command.split(" ", -1)).text()).startsWith("there was no");
    }
    Finished json = group.run("route", "clear", "cpu", "--json").ok();
    assertThat(json.column("status")).containsExactly("APPLIED");
    assertThat(json.err()).contains("there was no route");
  }

  @Test
  void aJoinedGroupIsListedAndARevokedDelegationIsNotCounted(@TempDir Path elsewhere) {
    Shell partner = new Shell(elsewhere);
    String did = partner.run("key", "new", "box").text();
    String token = group.run("delegate", did, "--can", "claim", "--kinds", "gpu.*").text();
    String name = group.run("group", "list", "--json").column("name").get(0);

    partner.run("join", token, "--server", group.service().url()).ok();

    assertThat(partner.run("group", "list").text()).contains(name, group.groupId(), "current");
    partner.run("group", "use", "0".repeat(32)).ok();
    partner.run("group", "use", name).ok();
    assertThat(partner.run("group", "list", "--json").column("groupId"))
        .containsExactly(group.groupId(), "0".repeat(32));
    assertThat(group.run("member", "list").text()).containsPattern(did + ".* 1\\b");

    assertThat(group.run("revoke", token).text()).startsWith("revoked");

    assertThat(group.run("member", "list").text()).containsPattern(did + ".* 0\\b");
    assertThat(group.run("revoke", token).text()).contains("revoked already");
  }

  @Test
  void aServerNeedsNoSchemeAndListingsTakePatternsAndEitherSpelling() {
    String address = group.service().url().replace("http://", "");
    group.run("submit", "gpu.a", "--id", "a", "--server", address).ok();
    group.run("submit", "cpu", "--server", " HTTP://" + address + "/").ok();
    group.run("cancel", "a").ok();

    assertThat(group.run("jobs", "--state", "Canceled", "--json").column("jobId"))
        .containsExactly("a");
    assertThat(group.run("jobs", "--counts", "--kind", "gpu.*", "--json").column("kind"))
        .containsExactly("gpu.a");
    assertThat(group.run("console", "--server", address + "/").text())
        .startsWith(group.service().url() + "/");
  }

  @Test
  void aJobThatWaitsInTheOutboxIsNotCalledUnknown() {
    group.run("sync").ok();
    group.run("submit", "k", "--id", "j", "--offline").ok();

    group.run("job", "j").fails(1, "outbox", "muster sync");
    assertThat(group.run("job", "j", "--offline").text()).contains("outbox");
    assertThat(group.run("jobs", "--offline").ok().err()).contains("1 op", "replica tentative");
    group.run("sync").ok();
    assertThat(group.run("job", "j", "--offline").text()).doesNotContain("outbox");
  }

  private Finished submit(int jobs, String... options) {
    String file =
        IntStream.range(0, jobs).mapToObj(i -> "{\"id\":\"r-" + i + "\"}").collect(joining("\n"));
    Stream<String> command = Stream.of("submit", "report", "--file", "-");
    return group
        .shell()
        .pipe(file, Stream.concat(command, Stream.of(options)).toArray(String[]::new));
  }

  private Muster connect(String groupId) {
    return Muster.connect(group.service().url(), group.service().founder(), groupId);
  }
}
