package io.muster.topology.internal.cluster;

import io.muster.rules.internal.RulesVersion;
import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.CreateTopicsOptions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.AuthorizationException;

/** Checks whether a cluster can run Muster with these settings. It changes nothing. */
public final class Doctor {
  private static final int SAFE_REPLICATION = 3;

  private final Settings settings;
  private final Cluster cluster;
  private final List<Finding> findings = new ArrayList<>();

  private Doctor(Settings settings, Cluster cluster) {
    this.settings = settings;
    this.cluster = cluster;
  }

  public static List<Finding> examine(Settings settings) {
    try (Cluster cluster = new Cluster(settings)) {
      return new Doctor(settings, cluster).examine();
    } catch (ClusterException e) {
      return List.of(problem("cluster", e));
    }
  }

  private List<Finding> examine() {
    Collection<Node> brokers = cluster.get(cluster.admin().describeCluster().nodes());
    String servers = new KafkaSettings(settings).bootstrapServers();
    findings.add(Finding.ok("cluster", "reached " + servers + "; brokers: " + brokers.size()));
    int replication = settings.count(Setting.TOPIC_REPLICATION);
    if (replication < SAFE_REPLICATION) {
      findings.add(
          Finding.warning(
              "topic.replication",
              "it is " + replication + ", so losing a broker can lose acknowledged ops",
              "use 3 in production"));
    }
    attempt("brokers", () -> checkBroker(brokers.iterator().next(), brokers.size()));
    for (TopicSpec spec : TopicSpec.all(settings)) {
      int before = findings.size();
      attempt(spec.name(), () -> checkTopic(spec));
      if (!spec.needed()) findings.subList(before, findings.size()).replaceAll(Doctor::softened);
    }
    attempt("instances", this::checkInstances);
    attempt("rules", this::checkRules);
    attempt("state", () -> findings.addAll(new StateTopics(cluster, settings).examine()));
    attempt("progress", () -> findings.addAll(ProgressCheck.examine(cluster, settings)));
    attempt("clocks", () -> findings.addAll(ClockCheck.examine(cluster, settings)));
    return findings;
  }

  private void checkTopic(TopicSpec spec) {
    Optional<List<Finding>> existing = cluster.inspect(spec);
    if (existing.isPresent()) {
      findings.addAll(existing.get());
      return;
    }
    NewTopic topic =
        spec.toNewTopic(
            settings.count(Setting.TOPIC_PARTITIONS), settings.count(Setting.TOPIC_REPLICATION));
    CreateTopicsOptions dryRun = new CreateTopicsOptions().validateOnly(true);
    cluster.get(cluster.admin().createTopics(List.of(topic), dryRun).all());
    findings.add(Finding.ok(spec.name(), "missing; the service can create it"));
  }

  private void checkBroker(Node broker, int brokers) {
    ConfigResource resource = new ConfigResource(ConfigResource.Type.BROKER, broker.idString());
    Config config;
    try {
      config =
          cluster.get(cluster.admin().describeConfigs(List.of(resource)).values().get(resource));
    } catch (ClusterException e) {
      if (!(e.getCause() instanceof AuthorizationException)) throw e;
      findings.add(
          Finding.warning(
              "brokers",
              "their settings were not checked",
              "run this as a user with DescribeConfigs on the cluster"));
      return;
    }
    Map<String, Object> streams = new KafkaSettings(settings).streams();
    atMost(config, "transaction.state.log.replication.factor", brokers, "add brokers");
    atMost(config, "offsets.topic.replication.factor", brokers, "add brokers");
    long sessionMs = Long.parseLong(String.valueOf(streams.get("session.timeout.ms")));
    atMost(config, "group.min.session.timeout.ms", sessionMs, "raise kafka.session.timeout.ms");
  }

  private void atMost(Config config, String key, long limit, String otherFix) {
    ConfigEntry entry = config.get(key);
    if (entry == null || entry.value() == null) return;
    String detail = key + " is " + entry.value();
    String fix = "lower it to " + limit + " on the brokers, or " + otherFix;
    findings.add(
        Long.parseLong(entry.value()) <= limit
            ? Finding.ok("brokers", detail)
            : Finding.problem("brokers", detail, fix));
  }

  private void checkInstances() {
    String group = settings.applicationId();
    int threads = cluster.instances().map(it -> it.members().size()).orElse(0);
    findings.add(Finding.ok("instances", "stream threads in " + group + ": " + threads));
  }

  private void checkRules() {
    ClusterVersion version = new ClusterVersion(cluster, settings);
    RulesVersion offered = version.offered();
    List<String> older = version.olderInstances();
    if (offered == RulesVersion.NEWEST && !older.isEmpty()) {
      findings.add(
          Finding.problem(
              "rules",
              "the cluster offers version %d, but an older release runs on %s"
                  .formatted(offered.number(), String.join(", ", older)),
              "upgrade or stop it now, since it cannot run a group of that version"));
      return;
    }
    if (offered == RulesVersion.NEWEST || !cluster.hasTopics() || version.isFresh()) {
      findings.add(Finding.ok("rules", "new groups get version " + RulesVersion.NEWEST.number()));
      return;
    }
    String first =
        older.isEmpty() ? "" : "upgrade the instances on " + String.join(", ", older) + ", then ";
    findings.add(
        Finding.warning(
            "rules",
            "the cluster offers only version " + offered.number(),
            first + "run: muster cluster upgrade"));
  }

  private void attempt(String subject, Runnable check) {
    try {
      check.run();
    } catch (ClusterException e) {
      findings.add(problem(subject, e));
    }
  }

  private static Finding softened(Finding finding) {
    return finding.level() == Finding.Level.PROBLEM
        ? Finding.warning(finding.subject(), finding.detail(), finding.fix())
        : finding;
  }

  /** Splits a message into its cause and its fix. */
  private static Finding problem(String subject, ClusterException e) {
    String message = String.valueOf(e.getMessage());
    int split = message.lastIndexOf("; ");
    return split < 0
        ? Finding.problem(subject, message, "")
        : Finding.problem(subject, message.substring(0, split), message.substring(split + 2));
  }
}
