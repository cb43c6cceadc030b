package io.muster.rules.internal.step;

import io.muster.proto.Hlc;
import io.muster.proto.Stamp;
import io.muster.rules.internal.Arrival;

/**
 * The signer of the action that is being applied.
 *
 * @param groupWallMs the wall time of the group's clock before this op moved it
 * @param actionIndex the place of the action in its op
 */
public record Author(Arrival arrival, long groupWallMs, int actionIndex) {
  public String did() {
    return arrival.op().author();
  }

  public String opId() {
    return arrival.op().id();
  }

  public Hlc hlc() {
    return arrival.op().op().getHlc();
  }

  public Stamp stamp() {
    return arrival.op().stamp();
  }
}
