package io.muster.system.faults;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListTransactionsOptions;
import org.apache.kafka.clients.admin.TransactionListing;
import org.apache.kafka.clients.admin.TransactionState;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/**
 * Stops an instance in the middle of a commit, with its offsets pending.
 *
 * <p>The owner of a busy group is frozen. It is inside the window if Kafka then will not tell the
 * offset of the group's roster, which the leader needs for an assignment, and the transaction that
 * holds that offset is still open once the owner's last requests have had time to land. If not, it
 * is thawed and frozen again.
 */
record CommitWindow(Brokers brokers, Fleet fleet) {
  private static final Duration WITHHELD_FOR = Duration.ofMillis(700);
  private static final int TRIES_A_ROUND = 50;

  /** Each round looks for the owner afresh, since the group may have moved. */
  private static final int ROUNDS = 60;

  /** Returns the group's owner, frozen inside the window. Ops must be coming for the group. */
  Node freezeOwner(String groupId) throws Exception {
    Set<TopicPartition> roster = Set.of(fleet.partitionOf(groupId, "muster.roster"));
    TopicPartition events = fleet.partitionOf(groupId, "muster.events");
    Map<String, Object> settings =
        Map.of("bootstrap.servers", brokers.addresses(), "group.id", "muster.service");
    try (Admin admin = Admin.create(Map.of("bootstrap.servers", brokers.addresses()));
        var offsets =
            new KafkaConsumer<>(
                settings, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      for (int round = 0; round < ROUNDS; round++) {
        Node owner = fleet.awaitOwnerOf(groupId);
        for (int tries = 0; tries < TRIES_A_ROUND; tries++) {
          try (Node.Freezer freezer = owner.freezer()) {
            freezer.freeze();
          }
          if (areWithheld(roster, offsets)
              && isCommitting(events, admin)
              && fleet.ownerOf(groupId).equals(Optional.of(owner))) {
            System.out.println("  the offset of " + roster + " is pending");
            return owner;
          }
          owner.signal("CONT");
        }
      }
    }
    throw new AssertionError("no owner could be stopped in the middle of a commit");
  }

  /** Asks as the leader's assignor does. */
  private static boolean areWithheld(Set<TopicPartition> partitions, KafkaConsumer<?, ?> offsets) {
    try {
      offsets.committed(partitions, WITHHELD_FOR);
      return false;
    } catch (TimeoutException e) {
      return true;
    }
  }

  private static boolean isCommitting(TopicPartition written, Admin admin) throws Exception {
    ListTransactionsOptions open =
        new ListTransactionsOptions().filterStates(List.of(TransactionState.ONGOING));
    List<String> ids =
        admin.listTransactions(open).all().get().stream()
            .map(TransactionListing::transactionalId)
            .toList();
    return admin.describeTransactions(ids).all().get().values().stream()
        .filter(it -> it.state() == TransactionState.ONGOING)
        .filter(it -> it.topicPartitions().contains(written))
        .flatMap(it -> it.topicPartitions().stream())
        .anyMatch(partition -> partition.topic().equals("__consumer_offsets"));
  }
}
