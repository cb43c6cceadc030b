package io.muster.client.internal.work;

import io.muster.client.AttemptEnd;
import io.muster.client.AttemptEnd.Outcome;
import io.muster.proto.ActionOrBuilder;
import io.muster.proto.JobChange;

/** Reads how an attempt ended from what the log says. */
final class AttemptEnds {
  private static final AttemptEnd COMPLETED = new AttemptEnd(Outcome.COMPLETED, "");
  private static final AttemptEnd YIELDED = new AttemptEnd(Outcome.YIELDED, "");

  static final AttemptEnd EXPIRED = lost("it ran out before it could be renewed");
  static final AttemptEnd ROUTED_AWAY =
      lost("it ran out, and the kind is now routed to another key");

  private AttemptEnds() {}

  /** Returns the end that a change to the job tells of. */
  static AttemptEnd of(JobChange change, int attempt) {
    if (change.getJob().getAttempt() != attempt) return lost("the job was granted again");
    return switch (change.getCause()) {
      case COMPLETED -> COMPLETED;
      case FAILED -> new AttemptEnd(Outcome.FAILED, change.getJob().getError());
      case YIELDED -> YIELDED;
      case EXPIRED -> EXPIRED;
      case CANCELLED -> lost("the job was cancelled");
      case DEADLINE_PASSED -> lost("the job's deadline passed");
      case RELEASED -> lost("this key may no longer hold the job");
      default -> lost("the job is " + change.getJob().getState());
    };
  }

  /** Returns the end that an action of the worker's has brought about. */
  static AttemptEnd applied(ActionOrBuilder action) {
    if (action.hasFailJob()) return new AttemptEnd(Outcome.FAILED, action.getFailJob().getDetail());
    return action.hasCompleteJob() ? COMPLETED : YIELDED;
  }

  static AttemptEnd lost(String why) {
    return new AttemptEnd(Outcome.LOST, why);
  }

  static AttemptEnd unconfirmed(String why) {
    return new AttemptEnd(Outcome.UNCONFIRMED, why);
  }
}
