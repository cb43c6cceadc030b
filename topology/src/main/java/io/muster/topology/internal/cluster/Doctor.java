package io.muster.topology.internal.cluster;

import io.muster.rules.internal.RulesVersion;
import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Checks whether a cluster can run Muster with these settings. It changes nothing. */
public final class Doctor {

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
    BrokerCheck brokers = new BrokerCheck(cluster, settings);
    String servers = new KafkaSettings(settings).bootstrapServers();
    findings.add(Finding.ok("cluster", "reached " + servers + "; brokers: " + brokers.count()));
    Optional<Finding> old = brokers.oldRelease();
    if (old.isPresent()) return List.of(findings.get(0), old.get());
    int replication = settings.count(Setting.TOPIC_REPLICATION);
    if (replication < ReplicaCheck.SAFE_REPLICATION) {
      findings.add(
          Finding.warning(
              "topic.replication",
              "it is " + replication + ", so losing a broker can lose acknowledged ops",
              "use 3 in production"));
    }
    findings.addAll(brokers.timeOuts());
    findings.addAll(brokers.otherSettings());
    attempt("brokers", () -> findings.addAll(brokers.ownLogs()));
    checkTopics();
    LossCheck losses = new LossCheck(cluster, settings);
    attempt("history", () -> findings.addAll(losses.history()));
    attempt("offsets", () -> findings.addAll(losses.unreadOps()));
    findings.addAll(AccessCheck.examine(cluster, settings));
    attempt("instances", this::checkInstances);
    attempt("rules", this::checkRules);
    attempt("state", () -> findings.addAll(new StateTopics(cluster, settings).examine()));
    attempt("progress", () -> findings.addAll(ProgressCheck.examine(cluster, settings)));
    attempt("clocks", () -> findings.addAll(ClockCheck.examine(cluster, settings)));
    return findings;
  }

  private void checkTopics() {
    TopicCheck topics = new TopicCheck(cluster, settings);
    for (TopicSpec spec : TopicSpec.all(settings)) {
      int before = findings.size();
      attempt(spec.name(), () -> findings.addAll(topics.examine(spec)));
      if (!spec.needed()) findings.subList(before, findings.size()).replaceAll(Finding::softened);
    }
    String marker = new ClusterVersion(cluster, settings).topic();
    attempt(marker, () -> findings.addAll(topics.examineMarker(marker)));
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

  /** Splits a message into its cause and its fix. */
  private static Finding problem(String subject, ClusterException e) {
    String message = String.valueOf(e.getMessage());
    int split = message.lastIndexOf("; ");
    return split < 0
        ? Finding.problem(subject, message, "")
        : Finding.problem(subject, message.substring(0, split), message.substring(split + 2));
  }
}
