package io.muster.topology.internal.health;

import static io.muster.ops.internal.text.Text.quoted;

import java.time.Duration;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeProducersOptions;
import org.apache.kafka.clients.admin.DescribeTransactionsOptions;
import org.apache.kafka.clients.admin.ListTransactionsOptions;
import org.apache.kafka.clients.admin.ProducerState;
import org.apache.kafka.clients.admin.TransactionDescription;
import org.apache.kafka.clients.admin.TransactionListing;
import org.apache.kafka.common.TopicPartition;

/**
 * An open transaction that no reader of a partition gets past.
 *
 * @param producerId -1 if Kafka did not tell
 * @param transactionalId empty if its coordinator has forgotten it, or this user may not see it
 */
public record LingeringTransaction(
    TopicPartition partition,
    long startOffset,
    long producerId,
    String transactionalId,
    Duration age) {

  /** Finds out what it can of the transaction that has been {@code seen} to hold an offset. */
  static LingeringTransaction at(
      Admin admin, TopicPartition partition, long offset, Duration seen, CallDeadline deadline) {
    DescribeProducersOptions briefly = new DescribeProducersOptions().timeoutMs(CallDeadline.MS);
    long producerId =
        deadline
            .answer(admin.describeProducers(List.of(partition), briefly).partitionResult(partition))
            .stream()
            .flatMap(state -> state.activeProducers().stream())
            .filter(producer -> producer.currentTransactionStartOffset().isPresent())
            .min(Comparator.comparingLong(it -> it.currentTransactionStartOffset().getAsLong()))
            .map(ProducerState::producerId)
            .orElse(-1L);
    Optional<String> id = producerId < 0 ? Optional.empty() : idOf(admin, producerId, deadline);
    Duration age =
        id.flatMap(known -> ageOf(admin, known, deadline))
            .filter(told -> told.compareTo(seen) > 0)
            .orElse(seen);
    return new LingeringTransaction(partition, offset, producerId, id.orElse(""), age);
  }

  public Trouble trouble() {
    String producer = producerId < 0 ? "an unknown producer" : "producer " + producerId;
    String name =
        transactionalId.isEmpty() ? "a transaction" : "transaction " + quoted(transactionalId);
    return new Trouble(
        StallCause.OPEN_TRANSACTION,
        "%s of %s has been open on %s for %d s, and no reader gets past it"
            .formatted(name, producer, partition, age.toSeconds()),
        ("have its application commit or abort it, or stop that and run: kafka-transactions.sh"
                + " --bootstrap-server BROKER abort --topic %s --partition %s --start-offset %s")
            .formatted(partition.topic(), partition.partition(), startOffset));
  }

  private static Optional<String> idOf(Admin admin, long producerId, CallDeadline deadline) {
    ListTransactionsOptions its =
        new ListTransactionsOptions()
            .filterProducerIds(List.of(producerId))
            .timeoutMs(CallDeadline.MS);
    return deadline.answer(admin.listTransactions(its).all()).stream()
        .flatMap(Collection::stream)
        .map(TransactionListing::transactionalId)
        .findFirst();
  }

  private static Optional<Duration> ageOf(Admin admin, String id, CallDeadline deadline) {
    DescribeTransactionsOptions briefly =
        new DescribeTransactionsOptions().timeoutMs(CallDeadline.MS);
    return deadline
        .answer(admin.describeTransactions(List.of(id), briefly).description(id))
        .map(TransactionDescription::transactionStartTimeMs)
        .filter(OptionalLong::isPresent)
        .map(start -> Duration.ofMillis(System.currentTimeMillis() - start.getAsLong()));
  }
}
