package io.muster.rules.internal.group;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.proto.Outcome;

/**
 * Whether a key may do something.
 *
 * @param delegationId the delegation that allows it, if the key's own capabilities do not
 */
public record Permit(Outcome outcome, String delegationId) {
  public static final Permit OWN = new Permit(applied(), "");

  public static Permit refused(Outcome why) {
    return new Permit(why, "");
  }

  public boolean denied() {
    return refuses(outcome);
  }
}
