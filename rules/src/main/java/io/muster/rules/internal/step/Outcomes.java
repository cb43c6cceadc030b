package io.muster.rules.internal.step;

import io.muster.proto.Outcome;
import io.muster.proto.Reason;
import io.muster.rules.internal.refusal.Refusal;

/** A rule answers that it applied an action, or with a {@link Refusal}. */
public final class Outcomes {
  private Outcomes() {}

  public static Outcome applied() {
    return Outcome.getDefaultInstance();
  }

  /** The action has entered a contest, and is judged when that closes. Its op waits until then. */
  public static Outcome undecided() {
    return Refusal.CONTEST_OPEN.of();
  }

  public static boolean refuses(Outcome outcome) {
    return outcome.getReasonValue() != Reason.NONE_VALUE;
  }

  public static Outcome firstRefusal(Outcome... checks) {
    for (Outcome check : checks) {
      if (refuses(check)) return check;
    }
    return applied();
  }
}
