package io.muster.ops.internal.broker;

import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import java.util.stream.Collectors;
import org.apache.kafka.clients.NodeApiVersions;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeFeaturesOptions;
import org.apache.kafka.clients.admin.internals.InternalDescribeFeaturesResult;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.message.ApiVersionsResponseData.ApiVersion;
import org.apache.kafka.common.protocol.ApiKeys;

/**
 * Finds brokers that are too old. None tells its release, and under ZooKeeper none tells a metadata
 * version either, so this goes by the requests that each understands. Asking needs no ACL.
 */
public final class BrokerReleases {
  public static final String NEEDED = "Muster needs Kafka 3.6 or later";

  /** A broker that has just died is still listed for a while. */
  private static final int ANSWER_MS = 5_000;

  private BrokerReleases() {}

  /** Names those that are too old, if any of those that answer is. */
  public static Optional<String> tooOld(Admin admin, Collection<Node> brokers)
      throws InterruptedException {
    Map<Integer, KafkaFuture<NodeApiVersions>> answers = new TreeMap<>();
    for (Node broker : brokers) {
      var options = new DescribeFeaturesOptions().nodeId(broker.id()).timeoutMs(ANSWER_MS);
      if (admin.describeFeatures(options) instanceof InternalDescribeFeaturesResult result) {
        answers.put(broker.id(), result.nodeApiVersions());
      }
    }
    Map<Integer, String> old = new TreeMap<>();
    for (Map.Entry<Integer, KafkaFuture<NodeApiVersions>> answer : answers.entrySet()) {
      try {
        oldRelease(answer.getValue().get()).ifPresent(name -> old.put(answer.getKey(), name));
      } catch (ExecutionException expected) {
        // Whoever needs that broker will say what is wrong with it.
      }
    }
    if (old.isEmpty()) return Optional.empty();
    return Optional.of(
        old.entrySet().stream()
            .map(it -> "broker " + it.getKey() + " is Kafka " + it.getValue())
            .collect(Collectors.joining(", ", "", ", and " + NEEDED)));
  }

  private static Optional<String> oldRelease(NodeApiVersions known) {
    if (has(known, ApiKeys.ADD_PARTITIONS_TO_TXN, 4)) return Optional.empty();
    if (has(known, ApiKeys.FETCH, 14)) return Optional.of("3.5");
    if (has(known, ApiKeys.DESCRIBE_ACLS, 3)) return Optional.of("3.3 or 3.4");
    if (has(known, ApiKeys.LIST_TRANSACTIONS, 0)) return Optional.of("3.0 to 3.2");
    return Optional.of("2.8 or older");
  }

  private static boolean has(NodeApiVersions known, ApiKeys request, int version) {
    ApiVersion range = known.apiVersion(request);
    return range != null && range.maxVersion() >= version;
  }
}
