package io.muster.system.upgrade;

import static io.muster.system.cli.FreshGroup.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.MusterProcess;
import io.muster.cli.Shell;
import io.muster.cli.internal.home.Home;
import io.muster.testkit.TestBroker;
import io.muster.testkit.TestService;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** This release's commands, where the one instance of a service runs 0.1.0 or has run it. */
@Tag("full")
class OldServiceTest {
  private final Map<String, String> settings = new HashMap<>();
  @TempDir Path home;
  private Shell shell;
  private Operator operator;

  @BeforeEach
  void configure() throws IOException {
    shell = new Shell(home);
    shell.run("key", "new", "service").ok();
    settings.put("founders", shell.run("key", "new", "owner").text());
    settings.put("service.key", home.resolve("keys/service.key").toString());
    settings.put("kafka.bootstrap.servers", TestBroker.shared().bootstrapServers());
    settings.put("topic.prefix", "old-" + UUID.randomUUID());
    settings.put("topic.partitions", "1");
    settings.put("topic.replication", "1");
    settings.put("instance.id", "only");
    settings.put("state.dir", home.resolve("state").toString());
    operator = new Operator(home, settings);
  }

  @Test
  void groupsGetVersion1UntilTheInstanceAndThenTheClusterAreUpgraded() {
    try (MusterProcess old = serveOld()) {
      assertThat(versionOfNewGroup("under-old", urlOf(old))).isEqualTo(1);
      shell.run("group", "upgrade").fails(1, "cannot upgrade groups", "muster cluster upgrade");
      assertThat(Versions.ofGroup(shell.run("group", "show", "--json"))).isEqualTo(1);
      shell.run("submit", "k", "--delay", "1d").ok();
      shell.run("jobs", "--newest").fails(1, "older release", "upgrade it");
      assertThat(shell.run("cancel", "--kind", "k", "--state", "pending").text())
          .isEqualTo("cancelled 1 job");
      assertThat(shell.run("retry", "--state", "cancelled").text()).isEqualTo("retried 1 job");
      old.stop().ok();
    }

    try (TestService service = TestService.start(settings)) {
      assertThat(versionOfNewGroup("under-new", service.url())).isEqualTo(1);
      shell.run("group", "upgrade").fails(1, "muster cluster upgrade");

      operator.upgradeCluster().ok();

      eventually(
          () -> shell.run("group", "upgrade", "--group", "under-old").exitCode(), it -> it == 0);
      assertThat(Versions.ofGroup(shell.run("group", "show", "--json", "--group", "under-old")))
          .isEqualTo(2);
      assertThat(shell.run("jobs", "--counts", "--json", "--group", "under-old").column("delayed"))
          .containsExactly("1");
      assertThat(versionOfNewGroup("after", service.url())).isEqualTo(2);
    }
  }

  @Test
  void anOldInstanceOnAClusterThatOffersVersion2IsAProblem() {
    TestService.start(settings).close();

    try (MusterProcess old = serveOld()) {
      old.awaitLine("ready");

      assertThat(operator.offer())
          .startsWith("PROBLEM")
          .contains("version 2", "an older release runs on 127.0.0.1");
      operator.upgradeCluster().fails(1, "an older release still runs on 127.0.0.1");
    }
  }

  /** Kafka hands a static member's place, with its client id, to one that joins under its name. */
  @Test
  void anOldInstanceIsNoticedWhenItStartsBeforeItsNamesakeHasLeft() {
    Map<String, String> elsewhere = new HashMap<>(settings);
    elsewhere.remove("state.dir");
    TestService namesake = TestService.start(elsewhere);
    try (namesake;
        MusterProcess old = serveOld()) {
      old.awaitLine("ready");

      operator.upgradeCluster().fails(1, "an older release still runs on 127.0.0.1");
    }
  }

  @Test
  void anInstanceCountsAsUpgradedWhenItReplacesOneThatWasKilled() {
    try (MusterProcess old = serveOld()) {
      assertThat(versionOfNewGroup("under-old", urlOf(old))).isEqualTo(1);
    }

    try (TestService service = TestService.start(settings)) {
      eventually(() -> operator.upgradeCluster().exitCode(), it -> it == 0);
      assertThat(versionOfNewGroup("after", service.url())).isEqualTo(2);
    }
  }

  @Test
  void jobsRunWithoutLogsUnderAnOldInstance_andItsDerivationsAreListedLater() throws IOException {
    try (MusterProcess old = serveOld()) {
      shell.run("group", "create", "g", "--server", urlOf(old)).ok();
      shell.run("coordinator", "record", "totals", "under the old release").ok();
      runALoggingJob("over-http");
      String kafka = "kafka://" + settings.get("kafka.bootstrap.servers");
      new Home(home).update(Map.of(Home.TOPIC_PREFIX, settings.get("topic.prefix")));
      runALoggingJob("over-kafka", "--server", kafka);
      assertThat(shell.run("job", "over-http").text()).contains("COMPLETED");
      shell.run("job", "over-http", "--logs").fails(1, "upgrade");
      old.stop().ok();
    }
    try (TestService service = TestService.start(settings)) {
      new Home(home).update(Map.of(Home.SERVER, service.url()));
      runALoggingJob("new");
      assertThat(shell.run("job", "new", "--logs").text()).endsWith("\nsaid");
      assertThat(shell.run("coordinator", "derivations").text()).endsWith("under the old release");
    }
  }

  private void runALoggingJob(String id, String... options) {
    Stream<String> line = Stream.of("worker", "--kind", "k", "--exec", "echo said >&2");
    try (Shell.Running worker =
        shell.start(Stream.concat(line, Stream.of(options)).toArray(String[]::new))) {
      shell.run("submit", "k", "--id", id, "--wait").ok();
      assertThat(worker.stop().ok().err()).contains("1 succeeded");
    }
  }

  private MusterProcess serveOld() {
    return new OldRelease(home).start("serve", "--config", operator.config(), "--port", "0");
  }

  private static String urlOf(MusterProcess serving) {
    return serving.awaitLine("ready").replace("ready server=", "");
  }

  private int versionOfNewGroup(String name, String url) {
    shell.run("group", "create", name, "--server", url).ok();
    return Versions.ofGroup(shell.run("group", "show", "--json"));
  }
}
