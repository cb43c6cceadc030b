package io.muster.client.internal.send;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.muster.ops.internal.op.HybridClock;
import io.muster.proto.Event;
import io.muster.proto.Hlc;
import io.muster.proto.Receipt;
import io.muster.rules.internal.LogTime;
import io.muster.rules.internal.RulesVersion;
import java.time.Clock;

/** What this client knows of the group's time, and of how far its log has come. */
public final class GroupClock {
  /** The estimate may fall back by one part in this many, which outruns any oscillator's drift. */
  private static final long DRIFT = 1_000;

  /** Two clocks of one machine that part by more than this have not both kept running. */
  private static final long JUMP_MS = 1_000;

  /** An estimate that is ahead by less is left to drift back. */
  private static final long SLACK_MS = 250;

  private final Clock local;
  private final HybridClock hybrid;
  private boolean heard;

  /** Whether the estimate comes from an answer to a question, and not yet from the log. */
  private boolean provisional;

  private long heardAtLocalMs;
  private long logTimeNanos;
  private long heardAtNanos;
  private long latestEntry;
  private long latestEntryMs;
  private int setbacks;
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

  /**
   * Counts how often the estimate has gone back, which outdates times that were worked out from it.
   */
  public synchronized int setbacks() {
    return setbacks;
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
    if (!receipt.getDuplicate()) {
      hearEntry(receipt.getSequence(), receipt.getHlc(), receipt.getLogTimeMs());
    }
  }

  /**
   * Takes in the first receipt of an op that left at {@code sentNanos}, when log time was at most
   * the receipt's.
   */
  synchronized void hearAnswer(Receipt receipt, long sentNanos) {
    if (!heard || receipt.getDuplicate() || receipt.getLogTimeMs() <= 0) return;
    long latestMs = receipt.getLogTimeMs() + NANOSECONDS.toMillis(System.nanoTime() - sentNanos);
    if (nowMs() - latestMs > SLACK_MS) setBack(receipt.getHlc(), latestMs);
  }

  synchronized void hear(Event event) {
    sequence = Math.max(sequence, event.getSequence());
    if (event.getChangesCount() > 0) {
      hearEntry(event.getSequence(), event.getHlc(), event.getLogTimeMs());
    }
  }

  /** Gives up this machine's idea of the time, which the group has refused. */
  synchronized void correct(Receipt refusal) {
    hybrid.resetTo(heard ? nowMs() : refusal.getLogTimeMs());
  }

  /** A receipt can be overtaken by later entries, and so be from before log time went back. */
  private void hearEntry(long entry, Hlc group, long logTimeMs) {
    if (logTimeMs <= 0) return;
    if (setbacks > 0 && entry < latestEntry && logTimeMs > latestEntryMs) return;
    if (entry > latestEntry && latestEntryMs - logTimeMs > LogTime.SMALL_STEP_MS)
      setBack(group, logTimeMs);
    if (entry >= latestEntry) {
      latestEntry = entry;
      latestEntryMs = logTimeMs;
    }
    hear(group, logTimeMs);
  }

  private void setBack(Hlc group, long timeMs) {
    hybrid.resetTo(timeMs);
    heard = false;
    hear(group, timeMs);
    setbacks++;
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
