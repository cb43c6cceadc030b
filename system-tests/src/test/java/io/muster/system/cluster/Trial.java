package io.muster.system.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.client.ActiveJob;
import io.muster.client.Muster;
import io.muster.client.Worker;
import io.muster.ops.GroupIds;
import io.muster.ops.internal.kafka.Topics;
import io.muster.testkit.TestService;
import io.muster.topology.internal.cluster.Doctor;
import io.muster.topology.internal.cluster.Finding;
import io.muster.topology.internal.config.Settings;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.TimeUnit;

/** The settings of a service that is to be tried on a cluster, under a prefix of its own. */
record Trial(Map<String, String> settings) {
  static Trial on(String servers) {
    return new Trial(
        Map.of(
            "kafka.bootstrap.servers", servers,
            "topic.prefix", "trial-" + UUID.randomUUID().toString().substring(0, 8),
            "topic.partitions", "1",
            "topic.replication", "1",
            "heartbeat.interval", "1h"));
  }

  static Muster found(TestService service, String name) {
    Muster owner = Muster.connect(service.url(), service.founder(), groupId(service, name));
    owner.admin().create(name);
    return owner;
  }

  static String groupId(TestService service, String name) {
    return GroupIds.of(service.founder().did(), name);
  }

  static void runAJob(Muster muster) throws Exception {
    runAJob(muster, "hello".getBytes(UTF_8));
  }

  static void runAJob(Muster muster, byte[] payload) throws Exception {
    try (Worker unused = muster.worker().handle("echo", ActiveJob::payload).start()) {
      assertThat(muster.submit("echo", payload).result().get(2, TimeUnit.MINUTES))
          .isEqualTo(payload);
    }
  }

  Trial with(String name, Object value) {
    Map<String, String> changed = new HashMap<>(settings);
    changed.put(name, value.toString());
    return new Trial(changed);
  }

  Topics topics() {
    return new Topics(settings.get("topic.prefix"));
  }

  String changelog() {
    return topics().prefix() + ".service-rules-changelog";
  }

  TestService start() {
    return TestService.start(settings);
  }

  /** Returns what the doctor says at a level. */
  List<String> doctor(Finding.Level level) {
    return Doctor.examine(Settings.of(settings)).stream()
        .filter(finding -> finding.level() == level)
        .map(Finding::sentence)
        .toList();
  }
}
