package io.muster.rules.internal.roster;

import io.muster.proto.Job;
import io.muster.proto.Job.State;
import java.util.Set;

/** The changes that a job's state can make. A test holds them against the table in the docs. */
final class JobStates {
  private JobStates() {}

  /** The unspecified state is that of a job that does not exist yet. */
  static Set<State> after(State state) {
    return switch (state) {
      case STATE_UNSPECIFIED, FAILED, CANCELLED, SKIPPED -> Set.of(State.PENDING);
      case PENDING -> Set.of(State.CLAIMED, State.CANCELLED, State.FAILED, State.SKIPPED);
      case CLAIMED ->
          Set.of(State.COMPLETED, State.CACHED, State.PENDING, State.FAILED, State.CANCELLED);
      case COMPLETED, CACHED, UNRECOGNIZED -> Set.of();
    };
  }

  /** Throws unless the write is one that a correct rule makes. The step then changes nothing. */
  static void check(Job before, Job after) {
    boolean stays = before.getState() == after.getState();
    boolean mayStay = !Jobs.isFinished(before) || (before.getHoldsKey() && !after.getHoldsKey());
    if (stays ? mayStay : after(before.getState()).contains(after.getState())) return;
    throw new IllegalStateException(
        "job %s cannot go from %s to %s"
            .formatted(after.getJobId(), before.getState(), after.getState()));
  }
}
