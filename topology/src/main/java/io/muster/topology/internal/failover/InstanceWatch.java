package io.muster.topology.internal.failover;

import io.muster.ops.internal.concurrent.Daemons;
import io.muster.topology.internal.cluster.ClusterException;
import io.muster.topology.internal.failover.PortProbe.Answer;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.state.HostInfo;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Watches one other instance, and removes it from the consumer group if its port, having accepted
 * connections, stops doing so while the instance commits nothing.
 *
 * <p>A watch removes once at most. The instance gets a new one when it has joined again, and that
 * starts with no evidence, so an address that stays out of reach cannot cause a second removal.
 */
final class InstanceWatch {
  /**
   * Who is watched.
   *
   * @param ownMemberIds the watcher's. One that was itself removed meanwhile must not answer in
   *     kind.
   */
  record Target(
      HostInfo address, String instance, Set<String> memberIds, Set<String> ownMemberIds) {}

  enum Finding {
    /** It was removed, because nothing listens at its address. */
    REFUSED,
    /** It was removed, because its host does not answer. */
    SILENT,
    /** The probes or the removal do not work for this address. */
    UNRELIABLE
  }

  private static final Logger LOG = LoggerFactory.getLogger(InstanceWatch.class);
  private static final int REFUSALS = 2;

  /** A commit that was under way may land after the death, and so excuse the first round. */
  private static final int ROUNDS = 2;

  /** Older evidence may date from before a pause of this instance, or its return to Kafka. */
  private static final long FRESH_NANOS = TimeUnit.SECONDS.toNanos(2);

  private final ConsumerGroup group;
  private final String self;
  private final Target target;
  private final int silences;
  private final Consumer<Finding> findings;
  private final PortProbe probe;
  private final Thread thread = Daemons.create("watch", this::run);
  private volatile boolean armed;
  private volatile boolean removing;

  /** {@code silences} is how many unanswered probes in a row mean that the host is lost. */
  InstanceWatch(
      ConsumerGroup group, String self, Target target, int silences, Consumer<Finding> findings) {
    this.group = group;
    this.self = self;
    this.target = target;
    this.silences = silences;
    this.findings = findings;
    this.probe = new PortProbe(target.address());
  }

  void start() {
    thread.start();
  }

  /** Lets a removal finish, since others may see its effect before Kafka has answered it. */
  void stop() {
    if (!removing) thread.interrupt();
  }

  Target target() {
    return target;
  }

  /** Returns whether the instance's death would be noticed. */
  boolean isArmed() {
    return armed;
  }

  private void run() {
    try {
      if (!awaitFirstAnswer()) return;
      armed = true;
      while (probe.ask() == Answer.ACCEPTED || !investigate()) {}
    } catch (InterruptedException stopped) {
      // The instance has left, or this one is stopping.
    } finally {
      armed = false;
    }
  }

  /**
   * Returns false if the port refused although the instance was there, as a firewall can make it.
   */
  private boolean awaitFirstAnswer() throws InterruptedException {
    boolean refused = false;
    int failures = 0;
    for (Answer answer = probe.ask(); answer != Answer.ACCEPTED; answer = probe.ask()) {
      refused |= answer == Answer.REFUSED;
      if (answer == Answer.REFUSED) Thread.sleep(PortProbe.SILENCE_MS);
      // By then a dead one's session has run out.
      if (++failures == 3 * silences) {
        LOG.warn(
            "Cannot connect to instance {} at {}:{}, so reads cannot be forwarded to it and its"
                + " failover would be slow; check its http.advertised.url and the firewall",
            target.instance(),
            target.address().host(),
            target.address().port());
      }
    }
    if (refused) findings.accept(Finding.UNRELIABLE);
    return !refused;
  }

  /** Returns whether the watch is over. */
  private boolean investigate() throws InterruptedException {
    try {
      Set<TopicPartition> partitions = group.roll().partitionsOf(target.instance());
      for (int round = 0; round < ROUNDS; round++) {
        Map<TopicPartition, OffsetAndMetadata> before = group.offsets(partitions);
        Answer answer = askUntilSure();
        if (answer == Answer.ACCEPTED || answer == Answer.NOT_ASKED) return false;
        long sureNanos = System.nanoTime();
        boolean commits = !group.offsets(partitions).equals(before);
        Roll roll = group.roll();
        if (!roll.memberIdsOf(target.instance()).equals(target.memberIds())) return true;
        if (!roll.memberIdsOf(self).equals(target.ownMemberIds())) return true;
        if (System.nanoTime() - sureNanos > FRESH_NANOS) return false;
        if (!commits) {
          remove(roll, answer == Answer.REFUSED ? Finding.REFUSED : Finding.SILENT);
          return true;
        }
      }
    } catch (ClusterException e) {
      LOG.debug("Could not ask Kafka about instance {}: {}", target.instance(), e.getMessage());
      Thread.sleep(PortProbe.SILENCE_MS);
      return false;
    }
    LOG.warn(
        "Instance {} is working but takes no connections at {}:{}; check the network between the"
            + " instances",
        target.instance(),
        target.address().host(),
        target.address().port());
    findings.accept(Finding.UNRELIABLE);
    return true;
  }

  /** Probes are counted and not timed, so that a pause of this instance is no evidence. */
  private Answer askUntilSure() throws InterruptedException {
    int refused = 0;
    // The probe that raised the suspicion has failed too.
    int failed = 1;
    while (true) {
      Answer answer = probe.ask();
      if (answer == Answer.ACCEPTED || answer == Answer.NOT_ASKED) return answer;
      if (answer == Answer.REFUSED && ++refused == REFUSALS) return answer;
      if (answer == Answer.SILENT && ++failed >= silences) return answer;
    }
  }

  private void remove(Roll roll, Finding finding) {
    String reason =
        "%s:%d %s"
            .formatted(
                target.address().host(),
                target.address().port(),
                finding == Finding.REFUSED ? "refuses connections" : "does not answer");
    removing = true;
    try {
      if (!group.remove(roll.threadsOf(target.instance()), reason)) return;
      LOG.warn("Removed instance {} from the consumer group: {}", target.instance(), reason);
      findings.accept(finding);
    } catch (ClusterException e) {
      if (thread.isInterrupted()) return;
      LOG.warn(
          "Could not remove instance {}, so failover waits for the session time-out: {}",
          target.instance(),
          e.getMessage());
      findings.accept(Finding.UNRELIABLE);
    }
  }
}
