package io.muster.topology.internal.cluster;

import io.muster.ops.internal.broker.BrokerReleases;
import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.DescribeConfigsOptions;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.AuthorizationException;

/** The brokers' releases and settings, and the two logs that they keep for transactions. */
final class BrokerCheck {
  private static final String SUBJECT = "brokers";
  private static final int ANSWER_MS = 5_000;

  private final Cluster cluster;
  private final Settings settings;
  private final Collection<Node> brokers;
  private final List<Config> configs = new ArrayList<>();
  private boolean forbidden;

  BrokerCheck(Cluster cluster, Settings settings) {
    this.cluster = cluster;
    this.settings = settings;
    this.brokers = cluster.get(cluster.admin().describeCluster().nodes());
    List<ConfigResource> resources =
        brokers.stream()
            .map(broker -> new ConfigResource(ConfigResource.Type.BROKER, broker.idString()))
            .toList();
    DescribeConfigsOptions briefly = new DescribeConfigsOptions().timeoutMs(ANSWER_MS);
    for (KafkaFuture<Config> answer :
        cluster.admin().describeConfigs(resources, briefly).values().values()) {
      try {
        configs.add(cluster.get(answer));
      } catch (ClusterException e) {
        forbidden |= e.getCause() instanceof AuthorizationException;
      }
    }
  }

  int count() {
    return brokers.size();
  }

  Optional<Finding> oldRelease() {
    try {
      return BrokerReleases.tooOld(cluster.admin(), brokers)
          .map(old -> Finding.problem(SUBJECT, old, "upgrade the brokers"));
    } catch (InterruptedException e) {
      throw ClusterException.interrupted(e);
    }
  }

  /** Checks the limits outside which the brokers turn a stream thread away. */
  List<Finding> timeOuts() {
    long sessionMs = ofStreams("consumer.", "session.timeout.ms");
    long transactionMs = ofStreams("producer.", "transaction.timeout.ms");
    return Stream.of(
            atMost("group.min.session.timeout.ms", sessionMs, "raise kafka.session.timeout.ms"),
            atLeast("group.max.session.timeout.ms", sessionMs, "lower kafka.session.timeout.ms"),
            atLeast(
                "transaction.max.timeout.ms",
                transactionMs,
                "lower streams.producer.transaction.timeout.ms"))
        .flatMap(it -> it)
        .toList();
  }

  List<Finding> otherSettings() {
    if (configs.isEmpty()) {
      String fix =
          forbidden
              ? "run this as a user with DescribeConfigs on the cluster"
              : "they did not tell them in time";
      return List.of(Finding.warning(SUBJECT, "their settings were not checked", fix));
    }
    if (values("log.cleaner.enable").noneMatch("false"::equals)) return List.of();
    String detail = "log.cleaner.enable is false, so the state's topics grow without end";
    return List.of(Finding.warning(SUBJECT, detail, "turn it on"));
  }

  /** A commit is only as safe as the offsets and the transaction that it wrote. */
  List<Finding> ownLogs() {
    List<Finding> findings = new ArrayList<>(ownLog("__consumer_offsets", "offsets.topic"));
    findings.addAll(ownLog("__transaction_state", "transaction.state.log"));
    return findings;
  }

  private List<Finding> ownLog(String name, String prefix) {
    int replication = settings.count(Setting.TOPIC_REPLICATION);
    int least = Math.min(replication, ReplicaCheck.SAFE_REPLICATION);
    String factor = prefix + ".replication.factor";
    List<Finding> findings = new ArrayList<>();
    try {
      Optional<FoundTopic> log = cluster.find(name);
      if (log.isPresent()) {
        findings.addAll(ReplicaCheck.examine(log.get(), least, replication, SettingAdvice.COMMAND));
        return findings.isEmpty() ? List.of(Finding.ok(name, "set up correctly")) : findings;
      }
      atMost(factor, count(), "add brokers").forEach(findings::add);
      numbers(factor)
          .forEach(n -> atMost(prefix + ".min.isr", n, "raise " + factor).forEach(findings::add));
    } catch (ClusterException e) {
      if (!(e.getCause() instanceof AuthorizationException)) throw e;
      String fix = "run this as a user with Describe and DescribeConfigs on it";
      findings.add(Finding.warning(name, "its replicas were not checked", fix));
    }
    for (long replicas : numbers(factor).filter(it -> it < least).toList()) {
      findings.add(
          Finding.problem(
              name,
              "the brokers give it %s, and topic.replication is %d"
                  .formatted(ReplicaCheck.counted(replicas), replication),
              "raise %s, or lower topic.replication if losing data is acceptable"
                  .formatted(factor)));
    }
    return findings;
  }

  private Stream<Finding> atMost(String key, long limit, String otherFix) {
    return numbers(key).map(it -> judge(key, it, it <= limit, "lower it to " + limit, otherFix));
  }

  private Stream<Finding> atLeast(String key, long limit, String otherFix) {
    return numbers(key).map(it -> judge(key, it, it >= limit, "raise it to " + limit, otherFix));
  }

  private static Finding judge(String key, long value, boolean ok, String fix, String otherFix) {
    String detail = key + " is " + value;
    return ok
        ? Finding.ok(SUBJECT, detail)
        : Finding.problem(SUBJECT, detail, fix + " on the brokers, or " + otherFix);
  }

  private Stream<Long> numbers(String key) {
    return values(key).map(Long::valueOf);
  }

  private Stream<String> values(String key) {
    return configs.stream().flatMap(it -> FoundTopic.valueIn(it, key).stream()).distinct();
  }

  private long ofStreams(String client, String key) {
    Map<String, Object> streams = new KafkaSettings(settings).streams();
    return Long.parseLong(String.valueOf(streams.getOrDefault(client + key, streams.get(key))));
  }
}
