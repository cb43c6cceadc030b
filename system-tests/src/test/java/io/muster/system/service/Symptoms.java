package io.muster.system.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.ops.internal.kafka.Partitions;
import io.muster.ops.internal.kafka.Topics;
import io.muster.testkit.TestService;
import io.muster.topology.internal.cluster.Doctor;
import io.muster.topology.internal.cluster.Finding;
import io.muster.topology.internal.config.Settings;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What an operator and a member see of one group's partition, on one instance. */
record Symptoms(Http http, Map<String, String> settings) {
  static final Map<String, String> QUICK = Map.of("stuck.after", "2s");

  private static final Pattern STUCK =
      Pattern.compile(
          "muster_partition_stuck_seconds\\{cause=\"(\\w+)\",partition=\"(\\d+)\"} (?!0\\.0)");

  /** Founds a group that lies on a given partition. */
  static Http groupOn(TestService service, int partition) {
    int partitions = Integer.parseInt(service.settings().get("topic.partitions"));
    Ops ops =
        Stream.generate(() -> Ops.forNewGroup(service.founder()))
            .filter(it -> Partitions.ofKey(Topics.key(it.groupId()), partitions) == partition)
            .findFirst()
            .orElseThrow();
    Http http = Http.of(service, ops);
    http.applied(ops.founding());
    return http;
  }

  /** Returns the cause of each stall, by partition. */
  Map<Integer, String> stalls() {
    return STUCK
        .matcher(http.text("/metrics"))
        .results()
        .collect(
            Collectors.toMap(found -> Integer.valueOf(found.group(2)), found -> found.group(1)));
  }

  void awaitStalls(Map<Integer, String> expected) {
    await().atMost(Http.PATIENCE).untilAsserted(() -> assertThat(stalls()).isEqualTo(expected));
  }

  /** Waits until the metric, the probe and doctor all name a cause. */
  void awaitCause(int partition, String cause, String... doctorSays) {
    await()
        .atMost(Http.PATIENCE)
        .pollInSameThread()
        .untilAsserted(
            () -> {
              String told = String.join("\n", problems());
              assertThat(stalls()).containsEntry(partition, cause);
              assertThat(http.text("/readyz"))
                  .contains("partition " + partition + " is stuck: " + cause);
              assertThat(told)
                  .contains("partition " + partition + ": no progress")
                  .contains(doctorSays);
            });
  }

  /** Returns what doctor says of progress, when that is not good. */
  List<String> problems() {
    return Doctor.examine(Settings.of(settings)).stream()
        .filter(finding -> finding.level() == Finding.Level.PROBLEM)
        .map(Finding::sentence)
        .toList();
  }

  int readiness() {
    return http.send(http.root("/readyz")).statusCode();
  }

  Optional<String> toldToMembers() {
    return http.read(http.ops().owner(), "?stale=true").headers().firstValue("Muster-Stuck");
  }
}
