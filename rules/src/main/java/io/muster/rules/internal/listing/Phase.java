package io.muster.rules.internal.listing;

import io.muster.proto.Job;
import java.util.EnumSet;
import java.util.Set;

/** A job's state, with Pending divided by what the job waits for. */
public enum Phase {
  /** It waits only for a worker, a limit or the end of a pause. */
  READY(1),
  /** It waits for its time, or for the end of a back-off. */
  DELAYED(2),
  /** It waits for other jobs, or for a contest. */
  HELD(3),
  CLAIMED(4),
  COMPLETED(5),
  CACHED(6),
  FAILED(7),
  CANCELLED(8),
  SKIPPED(9);

  private final int number;

  Phase(int number) {
    this.number = number;
  }

  /** Returns the number under which it is stored. They ascend in the order of the constants. */
  public int number() {
    return number;
  }

  public static Phase of(Job job) {
    return switch (job.getState()) {
      case PENDING -> {
        if (job.getHold() == Job.Hold.NOT_HELD) yield READY;
        yield job.getHold() == Job.Hold.DELAYED ? DELAYED : HELD;
      }
      case CLAIMED -> CLAIMED;
      case COMPLETED -> COMPLETED;
      case CACHED -> CACHED;
      case FAILED -> FAILED;
      case CANCELLED -> CANCELLED;
      case SKIPPED -> SKIPPED;
      case STATE_UNSPECIFIED, UNRECOGNIZED ->
          throw new IllegalStateException("job " + job.getJobId() + " has no known state");
    };
  }

  public static Set<Phase> all() {
    return EnumSet.allOf(Phase.class);
  }
}
