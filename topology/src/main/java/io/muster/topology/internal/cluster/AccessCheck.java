package io.muster.topology.internal.cluster;

import io.muster.topology.internal.config.Settings;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.DescribeClientQuotasOptions;
import org.apache.kafka.clients.admin.DescribeConsumerGroupsOptions;
import org.apache.kafka.clients.admin.DescribeTransactionsOptions;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.quota.ClientQuotaFilter;
import org.jspecify.annotations.Nullable;

/** What the cluster lets the service do, and how fast. */
final class AccessCheck {
  private static final String GRANT = "grant the service the ACLs in docs/security.md";
  private static final int ANSWER_MS = 5_000;

  private AccessCheck() {}

  static List<Finding> topic(FoundTopic topic, boolean isRead) {
    Set<AclOperation> allowed = topic.description().authorizedOperations();
    List<Finding> findings = new ArrayList<>(lacks(topic.name(), allowed, AclOperation.WRITE));
    if (isRead) findings.addAll(lacks(topic.name(), allowed, AclOperation.READ));
    return findings;
  }

  static List<Finding> examine(Cluster cluster, Settings settings) {
    String name = settings.applicationId();
    return Stream.of(group(cluster, name), transactions(cluster, name + "-"), quotas(cluster))
        .flatMap(List::stream)
        .toList();
  }

  private static List<Finding> group(Cluster cluster, String name) {
    var options =
        new DescribeConsumerGroupsOptions().includeAuthorizedOperations(true).timeoutMs(ANSWER_MS);
    try {
      var groups = cluster.admin().describeConsumerGroups(List.of(name), options).describedGroups();
      var allowed = cluster.get(groups.get(name)).authorizedOperations();
      return lacks("group " + name, allowed, AclOperation.READ);
    } catch (ClusterException e) {
      // The check of the instances tells of a group that cannot be described.
      return List.of();
    }
  }

  /** Kafka has no way to ask for Write here. Whoever has it may describe, though. */
  private static List<Finding> transactions(Cluster cluster, String prefix) {
    var briefly = new DescribeTransactionsOptions().timeoutMs(ANSWER_MS);
    try {
      cluster.get(cluster.admin().describeTransactions(List.of(prefix + "doctor"), briefly).all());
    } catch (ClusterException e) {
      if (e.getCause() instanceof AuthorizationException) {
        String detail = "the service may not use ids that start with " + prefix;
        return List.of(Finding.problem("transactions", detail, GRANT));
      }
    }
    return List.of();
  }

  /** Only the brokers know the service's principal, so this names the quotas that are defaults. */
  private static List<Finding> quotas(Cluster cluster) {
    List<Finding> findings = new ArrayList<>();
    try {
      var briefly = new DescribeClientQuotasOptions().timeoutMs(ANSWER_MS);
      cluster
          .get(cluster.admin().describeClientQuotas(ClientQuotaFilter.all(), briefly).entities())
          .forEach(
              (entity, limits) -> {
                if (entity.entries().values().stream().anyMatch(name -> name != null)) return;
                limits.forEach((key, limit) -> findings.add(quota(key, limit)));
              });
    } catch (ClusterException expected) {
      // It takes the same right as the brokers' settings, whose check tells if that is lacking.
    }
    return findings;
  }

  private static Finding quota(String key, double limit) {
    return Finding.warning(
        "quotas",
        "%s is %d by default, and a service that reaches it stalls".formatted(key, (long) limit),
        "give the service's user a quota of its own, unless it has one");
  }

  private static List<Finding> lacks(
      String subject, @Nullable Set<AclOperation> allowed, AclOperation needed) {
    // A broker that does not tell gives none at all, not even the right to ask.
    if (allowed == null || allowed.isEmpty() || allowed.contains(needed)) return List.of();
    String verb = needed == AclOperation.READ ? "read" : "write";
    return List.of(Finding.problem(subject, "the service may not " + verb + " it", GRANT));
  }
}
