package io.muster.processors.internal.time;

import com.google.protobuf.ByteString;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.processors.internal.output.OpPublisher;
import io.muster.processors.internal.output.Outputs;
import io.muster.processors.internal.output.PipelineMeters;
import io.muster.proto.Checkpoint;
import io.muster.proto.Op;
import io.muster.proto.SignedCheckpoint;
import io.muster.rules.internal.Chores;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.state.Head;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.streams.processor.Cancellable;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The wall-clock punctuator. It publishes chores and heartbeats, and changes no state.
 *
 * <p>Streams commits a transaction after every punctuation, even one that did nothing. So this one
 * is not periodic: it is set for the moment at which the first group is due.
 *
 * <p>A partition that is behind puts off its expiries by as much. Otherwise, once it was a lease's
 * length behind, every grant would expire before its holder heard of it, and none would finish.
 */
public final class Timekeeper {
  private static final Logger LOG = LoggerFactory.getLogger(Timekeeper.class);
  private static final int GROUPS_PER_ROUND = 200;
  private static final long ROUND_NANOS = TimeUnit.MILLISECONDS.toNanos(20);
  private static final long LONGEST_SLEEP_MS = 60_000;

  private final SigningKey key;
  private final OpPublisher chores;
  private final PipelineMeters meters;
  private final ProcessorContext<byte[], Object> context;
  private final Store store;
  private final Function<@Nullable String, Optional<String>> groupAfter;
  private final Agenda agenda;

  private @Nullable Cancellable alarm;
  private long alarmMs = Long.MAX_VALUE;
  private boolean listed;
  private @Nullable String listedUpTo;

  public Timekeeper(
      SigningKey key,
      OpPublisher chores,
      PipelineMeters meters,
      ProcessorContext<byte[], Object> context,
      Store store,
      Function<@Nullable String, Optional<String>> groupAfter,
      Agenda agenda) {
    this.key = key;
    this.chores = chores;
    this.meters = meters;
    this.context = context;
    this.store = store;
    this.groupAfter = groupAfter;
    this.agenda = agenda;
    setAlarm();
  }

  public void stepped(VerifiedOp op, long appendTimeMs, Step step) {
    long nowMs = System.currentTimeMillis();
    GroupTimes group = agenda.update(op.groupId(), step.head(), nowMs);
    boolean own = op.author().equals(key.did());
    // The time of a step that is no entry is not the group's, but it is what a chore was judged by.
    if (own || step.isEntry()) {
      group.stepped(op.id(), appendTimeMs, step.events().get(0).event().getLogTimeMs(), nowMs);
    }
    group.allow(group.clock().delayMs());
    if (own) group.choreLanded(!step.accepted(op.id()), nowMs);
    else if (step.isEntry()) group.ticks().used(nowMs);
    agenda.file(group);
    setAlarm();
  }

  /** Takes up a group that has come into the store without a step of its own. */
  public void watch(String groupId) {
    list(groupId);
    setAlarm();
  }

  public void stop() {
    if (alarm != null) alarm.cancel();
    alarmMs = Long.MAX_VALUE;
  }

  private void setAlarm() {
    long nowMs = System.currentTimeMillis();
    long dueMs = listed ? agenda.nextMs() : nowMs;
    if (dueMs == Long.MAX_VALUE) return;
    long sleepMs = Math.max(1, Math.min(dueMs - nowMs, LONGEST_SLEEP_MS));
    long atMs = nowMs + sleepMs;
    if (atMs >= alarmMs) return;
    stop();
    alarmMs = atMs;
    alarm =
        context.schedule(
            Duration.ofMillis(sleepMs), PunctuationType.WALL_CLOCK_TIME, at -> round());
  }

  private void round() {
    stop();
    long startNanos = System.nanoTime();
    for (int i = 0; i < GROUPS_PER_ROUND && System.nanoTime() - startNanos < ROUND_NANOS; i++) {
      GroupTimes group = agenda.due(System.currentTimeMillis());
      if (group != null) attend(group);
      if (!listed) listNextGroup();
      else if (group == null) break;
    }
    setAlarm();
  }

  /** The agenda lives in memory, so a new owner of the partition rebuilds it from the heads. */
  private void listNextGroup() {
    String groupId = groupAfter.apply(listedUpTo).orElse(null);
    listedUpTo = groupId;
    listed = groupId == null;
    if (groupId != null) list(groupId);
  }

  private void list(String groupId) {
    Head head = StoredState.head(store, groupId).orElse(null);
    if (head == null) return;
    long nowMs = System.currentTimeMillis();
    GroupTimes group = agenda.update(groupId, head, nowMs);
    group.listed(nowMs);
    agenda.file(group);
  }

  private void attend(GroupTimes group) {
    long nowMs = System.currentTimeMillis();
    String groupId = group.groupId();
    long graceMs = group.clock().delayMs();
    long logTimeMs = nowMs + group.clock().offsetMs();
    group.allow(graceMs);
    try {
      if (group.choreMs() <= nowMs) {
        group.choresSent(nowMs);
        for (Op.Builder chore : Chores.due(store, groupId, logTimeMs, graceMs)) {
          send(group, chore, logTimeMs, nowMs);
        }
      }
      ClockTicks ticks = group.ticks();
      if (ticks.takeKeeping(nowMs)) send(group, Chores.tick(groupId), logTimeMs, nowMs);
      if (ticks.takeCheck(nowMs)) {
        send(group, Chores.tick(groupId), Math.min(ticks.checkStampMs(nowMs), logTimeMs), nowMs);
      }
      if (group.beatMs() <= nowMs) {
        group.beatSent(nowMs);
        Checkpoint checkpoint = new GroupView(store, groupId).checkpoint();
        SignedCheckpoint signed = Checkpoints.sign(key, checkpoint);
        new Outputs(context).heartbeat(groupId, group.head(), signed);
      }
    } catch (KafkaException e) {
      throw e;
    } catch (RuntimeException e) {
      LOG.error("Could not work out the chores of group {}; please report it", groupId, e);
    }
    agenda.file(group);
  }

  private void send(GroupTimes group, Op.Builder chore, long stampMs, long nowMs) {
    byte[] nonce = new byte[Long.BYTES];
    ThreadLocalRandom.current().nextBytes(nonce);
    chore.setHlc(HybridClock.reading(stampMs, 0)).setNonce(ByteString.copyFrom(nonce));
    VerifiedOp op = VerifiedOp.sign(key, chore);
    group.sent(op.id(), nowMs);
    meters.chore();
    chores.publish(op, Timekeeper::warnIfLost);
  }

  private static void warnIfLost(@Nullable Exception failure) {
    if (failure != null)
      LOG.warn("A chore was not published, and will be again: {}", failure.toString());
  }
}
