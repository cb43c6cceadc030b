package io.muster.system.upgrade;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.MusterProcess;
import io.muster.cli.Shell;
import io.muster.system.cluster.TopicAdmin;
import io.muster.testkit.TestBroker;
import io.muster.testkit.TestService;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The command and the SDK of 0.1.0 against this service, in a group of each version. */
@Tag("full")
class OldClientsTest {
  @AutoClose private static TestService service;
  @TempDir Path home;
  private OldRelease old;
  private Shell shell;

  @BeforeAll
  static void startService() {
    service = TestService.start();
  }

  @BeforeEach
  void makeHome() throws IOException {
    old = new OldRelease(home);
    shell = new Shell(home);
    service.founder().save(home.resolve("keys/owner.key"));
    Files.write(
        home.resolve("config.properties"),
        List.of("server=" + service.url(), "topic.prefix=" + service.topicPrefix()));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void theCommandSubmitsWorksAndQueries(int version) {
    found(version);
    String reader = addReader();

    try (MusterProcess worker = old.start("worker", "--kind", "shout", "--exec", "tr a-z A-Z")) {
      assertThat(old.run("submit", "shout", "--id", "j", "--payload", "hi", "--wait").text())
          .isEqualTo("HI");
      worker.stop().ok();
    }

    assertThat(old.run("jobs", "--json").ok().column("state")).containsExactly("COMPLETED");
    assertThat(Versions.ofGroup(old.run("group", "show", "--json"))).isEqualTo(version);
    old.run("submit", "shout", "--id", "j").fails(1, idTaken("j"));
    old.run("context", "create", "lab", "--as", "reader").fails(1, notAnAdmin(reader));
    assertThat(old.run("log", "--json").ok().column("detail")).contains(notAnAdmin(reader));
  }

  @Test
  void aReplicaStillTakesASnapshotWhereTheEventsAreTrimmed() throws Exception {
    try (TestService trimmed = TestService.start(Map.of("topic.partitions", "1"));
        TopicAdmin kafka = new TopicAdmin(TestBroker.shared().bootstrapServers())) {
      Files.delete(home.resolve("keys/owner.key"));
      trimmed.founder().save(home.resolve("keys/owner.key"));
      Files.write(home.resolve("config.properties"), List.of("server=" + trimmed.url()));
      found(1);
      old.run("sync").ok();
      shell.run("submit", "k", "--id", "lost").ok();
      shell.run("job", "lost").ok();
      kafka.trim(trimmed.topicPrefix() + ".events");
      shell.run("submit", "k", "--id", "kept").ok();

      assertThat(old.run("sync").ok().err()).contains("rebuilding the replica");
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void theSdkSubmitsWorksAndQueriesOverHttpAndKafka(int version) {
    String groupId = found(version);
    String reader = addReader();

    String printed =
        old.runProgram(
                OldSdkProgram.class,
                service.url(),
                service.kafkaUrl(),
                service.topicPrefix(),
                groupId,
                "keys")
            .text();

    List<String> expected = new ArrayList<>();
    for (String kind : List.of("http", "kafka")) {
      expected.addAll(
          List.of(
              kind + " result HI",
              "FAILED nothing to shout",
              "COMPLETED HI",
              "1 failed",
              "version " + version,
              idTaken(kind) + " (JOB_ID_TAKEN)",
              "%s may not schedule jobs of kind \"%s\"; an admin can grant that (MISSING_CAPABILITY)"
                  .formatted(reader, kind),
              notAnAdmin(reader) + " (NOT_AN_ADMIN)"));
    }
    assertThat(printed.lines()).containsExactlyElementsOf(expected);
  }

  /** Each release's command founds a group under the newest rules that it knows. */
  private String found(int version) {
    String[] create = {"group", "create", UUID.randomUUID().toString()};
    return (version == 1 ? old.run(create) : shell.run(create)).text();
  }

  private String addReader() {
    String did = shell.run("key", "new", "reader").text();
    shell.run("member", "add", did, "--can", "read").ok();
    return did;
  }

  private static String idTaken(String jobId) {
    return "job \"" + jobId + "\" exists with other content; use another id";
  }

  private static String notAnAdmin(String did) {
    return "only an admin may do this, and " + did + " is not one";
  }
}
