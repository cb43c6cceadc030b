package io.muster.topology.internal.failover;

import static java.util.stream.Collectors.toSet;

import io.muster.ops.internal.concurrent.Daemons;
import io.muster.topology.internal.cluster.Cluster;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.clients.admin.DescribeTransactionsOptions;
import org.apache.kafka.clients.admin.ListTransactionsOptions;
import org.apache.kafka.clients.admin.TransactionListing;
import org.apache.kafka.clients.admin.TransactionState;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Aborts the open transactions of stream threads that have dropped out of the consumer group. Until
 * such a transaction ends, nobody can learn its offsets and no reader gets past it. Kafka alone
 * would wait for the transaction's timeout, and then up to ten seconds more.
 */
public final class AbandonedTransactions implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(AbandonedTransactions.class);
  private static final int PATIENCE_MS = 5_000;
  private static final long LOOK_EVERY_MS = 1_000;
  private static final int LOOKS = 6;

  /** An open transaction as it was first seen. The brokers' clock serves only as its name. */
  private record Sighting(OptionalLong startMs, long seenNanos) {}

  private final Cluster cluster;
  private final ConsumerGroup group;
  private final Pattern transactionalId;
  private final Pattern clientId;
  private final ScheduledExecutorService thread = Daemons.timer("fence");

  /** The transactional ids of the threads that have been seen in the group. */
  private final Set<String> known = new HashSet<>();

  private final Map<String, Sighting> strangers = new HashMap<>();
  private int looksLeft;
  private boolean lookIsDue;

  public AbandonedTransactions(Cluster cluster, String applicationId) {
    this.cluster = cluster;
    this.group = new ConsumerGroup(cluster, applicationId);
    // Streams names a producer by application, process and thread, and its consumer likewise.
    String process = "(" + Pattern.quote(applicationId) + "-[0-9a-f-]{36})";
    this.transactionalId = Pattern.compile(process + "-\\d+");
    this.clientId = Pattern.compile(process + "-StreamThread(-\\d+)-consumer");
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The task logs its own failures.
  public void start() {
    thread.scheduleWithFixedDelay(this::look, LOOK_EVERY_MS, LOOK_EVERY_MS, TimeUnit.MILLISECONDS);
  }

  /** Looks for them in the background, now and a few times more. */
  public synchronized void lookSoon() {
    looksLeft = LOOKS;
    if (lookIsDue || thread.isShutdown()) return;
    lookIsDue = true;
    thread.execute(this::look);
  }

  @Override
  public synchronized void close() {
    thread.shutdownNow();
  }

  private synchronized boolean takeLook() {
    lookIsDue = false;
    if (looksLeft == 0) return false;
    looksLeft--;
    return true;
  }

  private void look() {
    if (!takeLook()) return;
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

  /** The group is read last: a thread joins before it opens a transaction, so none is missed. */
  private List<String> find() {
    Set<String> open = openTransactions();
    List<Matcher> clients =
        group.roll().threads().stream().map(it -> clientId.matcher(it.clientId())).toList();
    Set<String> members =
        clients.stream()
            .filter(Matcher::matches)
            .map(client -> client.group(1) + client.group(2))
            .collect(toSet());
    // A client id of the operator's choosing does not tell which process it belongs to.
    boolean knowsAll = members.size() == clients.size();
    known.retainAll(open);
    known.addAll(members);
    strangers.keySet().retainAll(open);
    return open.stream()
        .filter(id -> !members.contains(id))
        .filter(id -> known.contains(id) || (knowsAll && lingers(id)))
        .toList();
  }

  /** Brokers before 3.8 can filter a listing by state, but not by age or name. */
  private Set<String> openTransactions() {
    ListTransactionsOptions open =
        new ListTransactionsOptions()
            .filterStates(List.of(TransactionState.ONGOING))
            .timeoutMs(PATIENCE_MS);
    return cluster.get(cluster.admin().listTransactions(open).all()).stream()
        .map(TransactionListing::transactionalId)
        .filter(transactionalId.asMatchPredicate())
        .collect(toSet());
  }

  /**
   * A thread that was never seen may be at work under its predecessor's client id, as those of
   * 0.1.0 can be. Its transactions then come and go.
   */
  private boolean lingers(String id) {
    DescribeTransactionsOptions soon = new DescribeTransactionsOptions().timeoutMs(PATIENCE_MS);
    OptionalLong startMs =
        cluster
            .get(cluster.admin().describeTransactions(List.of(id), soon).description(id))
            .transactionStartTimeMs();
    Sighting first =
        strangers.merge(
            id,
            new Sighting(startMs, System.nanoTime()),
            (before, now) -> before.startMs().equals(now.startMs()) ? before : now);
    return System.nanoTime() - first.seenNanos() >= TimeUnit.MILLISECONDS.toNanos(LOOK_EVERY_MS);
  }
}
