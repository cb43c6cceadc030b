package io.muster.processors.internal.partition;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Decides when each stream thread commits. If someone waits for the commit, that is once it has
 * processed the ops that it has fetched, but not right after its last commit. A lone op so waits
 * for nothing, and under load one transaction covers many. If all have had early answers, it is
 * only ten times a second.
 */
public final class CommitPacer {
  /**
   * A transaction that starts while the broker is still closing the last one is made to wait 20 ms.
   * A short rest avoids that, and lets the ops that answer the last commit join the next. The
   * thread works on through it, since little is sent before a commit.
   */
  static final long REST_NANOS = TimeUnit.MILLISECONDS.toNanos(5);

  /** A backlog is committed in pieces of at least this length, so that its receipts keep coming. */
  static final long PIECE_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  /** Where commits are slow the pieces grow, or a backlog's time would all go to commits. */
  private static final int COMMITS_PER_PIECE = 4;

  /** How long ops that nobody is known to wait for stay uncommitted. */
  static final long UNAWAITED_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  /** Another thread cannot wake a poll, so one that it may want to end is kept this short. */
  private static final long HEEDFUL_NANOS = TimeUnit.MILLISECONDS.toNanos(4);

  private final AtomicLong hurries = new AtomicLong();
  private final LongSupplier clockNanos;
  private final ThreadLocal<Round> rounds = ThreadLocal.withInitial(Round::new);

  private final class Round {
    int unprocessed;
    long restedNanos = clockNanos.getAsLong();
    long dueNanos;
    long pieceNanos = PIECE_NANOS;
    boolean awaited;
    long hurriesSeen = hurries.get();
    long openedNanos;
    final List<Runnable> afterCommit = new ArrayList<>();
    boolean asked;
    long askedNanos;

    /** Set while processed ops wait for a commit that has not been asked for. */
    @Nullable Runnable commit;

    boolean isWanted() {
      return awaited
          || hurriesSeen != hurries.get()
          || clockNanos.getAsLong() - openedNanos >= UNAWAITED_NANOS;
    }

    void commitIfDue() {
      Runnable request = commit;
      if (request == null || !isWanted()) return;
      if (clockNanos.getAsLong() - (unprocessed > 0 ? dueNanos : restedNanos) < 0) return;
      commit = null;
      asked = true;
      askedNanos = clockNanos.getAsLong();
      request.run();
    }
  }

  public CommitPacer(LongSupplier clockNanos) {
    this.clockNanos = clockNanos;
  }

  /** Shortens a poll that would keep processed ops waiting. */
  public Duration pollTimeout(Duration usual) {
    Round round = rounds.get();
    if (round.commit == null) return usual;
    long leftNanos =
        round.isWanted() ? Math.max(0, round.restedNanos - clockNanos.getAsLong()) : HEEDFUL_NANOS;
    // A consumer counts in whole milliseconds, and would spin through a fraction.
    return Duration.ofMillis(TimeUnit.NANOSECONDS.toMillis(leftNanos + 999_999));
  }

  /** {@code more} says that the poll was full, so the next is likely to bring more. */
  public void fetched(int ops, boolean more) {
    Round round = rounds.get();
    round.unprocessed = more ? Integer.MAX_VALUE : ops;
    round.commitIfDue();
  }

  public void committed() {
    Round round = rounds.get();
    long nowNanos = clockNanos.getAsLong();
    if (round.asked) {
      round.pieceNanos = Math.max(PIECE_NANOS, COMMITS_PER_PIECE * (nowNanos - round.askedNanos));
    }
    round.asked = false;
    round.commit = null;
    round.restedNanos = nowNanos + REST_NANOS;
    round.awaited = false;
    round.hurriesSeen = hurries.get();
    round.afterCommit.forEach(Runnable::run);
  }

  /**
   * Has the calling stream thread run something after each of its commits, until the result is run.
   */
  public Runnable afterCommit(Runnable action) {
    List<Runnable> actions = rounds.get().afterCommit;
    actions.add(action);
    return () -> actions.remove(action);
  }

  /** Says that someone waits for the commit of the record that this thread is processing. */
  public void await() {
    rounds.get().awaited = true;
  }

  /** Says, from any thread, that someone waits for the commit of what has been processed. */
  void hurry() {
    hurries.incrementAndGet();
  }

  /**
   * Counts a record of the ops topic that has been processed. {@code commit} asks Streams for a
   * commit.
   */
  public void processed(Runnable commit) {
    Round round = rounds.get();
    if (round.commit == null) {
      round.openedNanos = clockNanos.getAsLong();
      round.dueNanos = round.openedNanos + round.pieceNanos;
    }
    round.commit = commit;
    round.unprocessed--;
    round.commitIfDue();
  }

  /** A task that has closed can no longer be asked. Streams' own timer commits what is left. */
  public void taskClosed() {
    rounds.get().commit = null;
  }
}
