package io.muster.rules.internal.roster;

import io.muster.rules.internal.state.StandingClaim;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Timer;
import io.muster.rules.internal.store.Tuple;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Decides how many resting workers a kind's jobs call: enough to take those on offer. Some may be
 * dead, so while jobs are left, each further round calls at least twice as many as the last had to.
 */
final class WorkerCalls {
  private static final long ROUND_MS = 250;

  /** Starts the subject of a round's timer. That of a claim's starts with its claimer. */
  private static final String NO_CLAIMER = Tuple.join("", "");

  private final OpenGroup open;
  private final ReadyQueue ready;

  /** For each kind whose round has come due in this step, the fewest workers to call. */
  private final Map<String, Integer> due = new HashMap<>();

  WorkerCalls(OpenGroup open, ReadyQueue ready) {
    this.open = open;
    this.ready = ready;
  }

  /** One round of calls. */
  static final class Round {
    private final int fewest;
    private long jobsLeft;
    private int called;

    private Round(int fewest, long jobs) {
      this.fewest = fewest;
      this.jobsLeft = jobs;
    }

    /** Counts a claim whose worker has been called, and returns whether that is enough. */
    boolean isDoneWith(StandingClaim claim) {
      jobsLeft -= claim.getRequest().getCount();
      return ++called >= fewest && jobsLeft <= 0;
    }
  }

  /** Starts a round, and plans the next. Rounds fall on a grid, so that many share one Tick. */
  Round begin(String kind) {
    int fewest = due.getOrDefault(kind, 1);
    String next = Integer.toString(Math.min(2 * fewest, Bounds.STEP_WORK));
    long atMs = (open.nowMs() / ROUND_MS + 2) * ROUND_MS;
    open.timers().add(atMs, Timer.CLAIM_LAPSE, NO_CLAIMER + Tuple.join(kind, next));
    return new Round(fewest, ready.countOnOffer(kind, Bounds.STEP_WORK));
  }

  /** Offers a kind again, and returns true, if a timer's subject is that of a round. */
  boolean resume(String subject) {
    if (!subject.startsWith(NO_CLAIMER)) return false;
    List<String> parts = Tuple.split(subject);
    due.merge(parts.get(1), Integer.valueOf(parts.get(2)), Math::max);
    ready.wake(parts.get(1));
    return true;
  }
}
