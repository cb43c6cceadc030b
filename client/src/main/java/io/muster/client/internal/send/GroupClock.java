package io.muster.client.internal.send;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.muster.ops.internal.op.HybridClock;
import io.muster.proto.Event;
import io.muster.proto.Hlc;
import io.muster.proto.Receipt;
import io.muster.rules.internal.RulesVersion;
import java.time.Clock;

/** What this client knows of the group's time, and of how far its log has come. */
public final class GroupClock {
  /** The estimate may fall back by one part in this many, which outruns any oscillator's drift. */
  private static final long DRIFT = 1_000;

  /** Two clocks of one machine that part by more than this have not both kept running. */
  private static final long JUMP_MS = 1_000;

  private final Clock local;
  private final HybridClock hybrid;
  private boolean heard;

  /** Whether the estimate comes from an answer to a question, and not yet from the log. */
  private boolean provisional;

  private long heardAtLocalMs;
  private long logTimeNanos;
  private long heardAtNanos;
  private volatile long sequence;
  private volatile RulesVersion rulesVersion = RulesVersion.V1;

  public GroupClock(Clock local) {
    this.local = local;
    this.hybrid = new HybridClock(local::millis);
  }

  public Hlc tick() {
    return hybrid.tick();
  }

  /**
   * Returns log time as last heard plus the time since, which no setting of this machine's clock
   * affects. Before anything is heard, it returns that clock.
   */
  public synchronized long nowMs() {
    if (!heard) return hybrid.nowMs();
    return NANOSECONDS.toMillis(logTimeNanos + System.nanoTime() - heardAtNanos);
  }

  /**
   * Returns whether {@link #nowMs} can be relied on. It cannot after the machine has slept, since
   * the count of the time that passes sleeps too.
   */
  public synchronized boolean knowsTime() {
    long elapsedMs = NANOSECONDS.toMillis(System.nanoTime() - heardAtNanos);
    return heard && Math.abs(local.millis() - heardAtLocalMs - elapsedMs) <= JUMP_MS;
  }

  /** Takes in the time that a service or broker gave when asked. Log time overrules it. */
  public synchronized void learn(long timeMs) {
    if (knowsTime()) return;
    hear(Hlc.getDefaultInstance(), timeMs);
    provisional = true;
  }

  /** Returns the latest entry that this client has seen. Its queries wait for that one. */
  public long sequence() {
    return sequence;
  }

  /** Notes an entry that was seen on a stream of the caller's own. */
  public synchronized void reach(long seen) {
    sequence = Math.max(sequence, seen);
  }

  /** Returns the newest version of the rules that a receipt has shown the group to run under. */
  public RulesVersion rulesVersion() {
    return rulesVersion;
  }

  synchronized void hear(Receipt receipt) {
    if (receipt.getRulesVersion() > rulesVersion.number()) {
      rulesVersion = RulesVersion.find(receipt.getRulesVersion()).orElse(RulesVersion.NEWEST);
    }
    sequence = Math.max(sequence, receipt.getSequence());
    // A duplicate repeats the time of the first receipt, which may be long ago.
    if (!receipt.getDuplicate()) hear(receipt.getHlc(), receipt.getLogTimeMs());
  }

  synchronized void hear(Event event) {
    sequence = Math.max(sequence, event.getSequence());
    if (event.getChangesCount() > 0) hear(event.getHlc(), event.getLogTimeMs());
  }

  /** Gives up this machine's idea of the time, which the group has refused. */
  synchronized void correct(Receipt refusal) {
    hybrid.resetTo(heard ? nowMs() : refusal.getLogTimeMs());
  }

  private void hear(Hlc group, long logTimeMs) {
    if (logTimeMs <= 0) return;
    hybrid.receive(group, logTimeMs);
    long now = System.nanoTime();
    long elapsed = now - heardAtNanos;
    long carried = heard && !provisional ? logTimeNanos + elapsed - elapsed / DRIFT : 0;
    logTimeNanos = Math.max(carried, MILLISECONDS.toNanos(logTimeMs));
    heardAtNanos = now;
    heardAtLocalMs = local.millis();
    heard = true;
    provisional = false;
  }
}
