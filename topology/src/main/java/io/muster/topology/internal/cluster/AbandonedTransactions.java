package io.muster.topology.internal.cluster;

import io.muster.ops.internal.concurrent.Daemons;
import java.util.List;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.clients.admin.ConsumerGroupDescription;
import org.apache.kafka.clients.admin.ListTransactionsOptions;
import org.apache.kafka.clients.admin.MemberDescription;
import org.apache.kafka.clients.admin.TransactionDescription;
import org.apache.kafka.clients.admin.TransactionListing;
import org.apache.kafka.clients.admin.TransactionState;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Aborts the open transactions of instances that have dropped out of the consumer group. Until such
 * a transaction ends, the new owner cannot learn its offsets and no reader gets past it. Kafka
 * alone would wait for the transaction's timeout, and then up to ten seconds more.
 */
public final class AbandonedTransactions implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(AbandonedTransactions.class);
  private static final long OLDER_THAN_MS = 1_000;
  private static final long[] LOOK_AFTER_MS = {0, 1_500, 5_000};

  private final Cluster cluster;
  private final String applicationId;
  private final Pattern transactionalId;
  private final ScheduledExecutorService thread = Daemons.timer("fence");

  public AbandonedTransactions(Cluster cluster, String applicationId) {
    this.cluster = cluster;
    this.applicationId = applicationId;
    // Streams names a producer by application, process and thread, and its consumer likewise.
    this.transactionalId =
        Pattern.compile("(" + Pattern.quote(applicationId) + "-[0-9a-f-]{36})-\\d+");
  }

  /** Looks for them in the background, now and a few times more. */
  @SuppressWarnings("FutureReturnValueIgnored") // The task logs its own failures.
  public synchronized void rebalanceBegan() {
    if (thread.isShutdown()) return;
    for (long delayMs : LOOK_AFTER_MS) thread.schedule(this::abort, delayMs, TimeUnit.MILLISECONDS);
  }

  @Override
  public synchronized void close() {
    thread.shutdownNow();
  }

  private void abort() {
    try {
      List<String> abandoned = find();
      if (abandoned.isEmpty()) return;
      cluster.get(cluster.admin().fenceProducers(abandoned).all());
      LOG.info("Aborted the transactions of instances that are gone: {}", abandoned);
    } catch (RuntimeException e) {
      if (thread.isShutdown()) return;
      LOG.warn(
          "Could not abort abandoned transactions, so failover may be slow: {}", e.getMessage());
    }
  }

  private List<String> find() {
    ListTransactionsOptions open =
        new ListTransactionsOptions().filterStates(List.of(TransactionState.ONGOING));
    List<Matcher> ours =
        cluster.get(cluster.admin().listTransactions(open).all()).stream()
            .map(TransactionListing::transactionalId)
            .map(transactionalId::matcher)
            .filter(Matcher::matches)
            .toList();
    if (ours.isEmpty()) return List.of();
    ConsumerGroupDescription group =
        cluster.get(
            cluster
                .admin()
                .describeConsumerGroups(List.of(applicationId))
                .describedGroups()
                .get(applicationId));
    List<String> members = group.members().stream().map(MemberDescription::clientId).toList();
    // A client id of the operator's choosing does not tell which process it belongs to.
    if (!members.stream().allMatch(id -> id.startsWith(applicationId + "-"))) return List.of();
    return ours.stream()
        .filter(id -> members.stream().noneMatch(member -> member.startsWith(id.group(1))))
        .map(Matcher::group)
        .filter(this::lingers)
        .toList();
  }

  /** Only brokers from 3.8 on can filter a listing by age. */
  private boolean lingers(String id) {
    long nowMs = System.currentTimeMillis();
    TransactionDescription transaction =
        cluster.get(cluster.admin().describeTransactions(List.of(id)).description(id));
    return nowMs - transaction.transactionStartTimeMs().orElse(nowMs) > OLDER_THAN_MS;
  }
}
