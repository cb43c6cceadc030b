package io.muster.checkers.internal.simulation;

import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.rules.internal.rig.Rig;
import java.util.List;

/**
 * Puts the broker's clock wrong for a moment now and then, and sends the service's Ticks for it.
 */
final class ClockFaults {
  private static final long HOUR_MS = 3_600_000;
  private static final List<Long> STEPS_MS =
      List.of(3_000L, -3_000L, 2 * HOUR_MS, 2 * HOUR_MS, -2 * HOUR_MS, 5 * 365 * 24 * HOUR_MS);

  private final Rig rig;
  private final Dice dice;
  private boolean allowed;
  private long rightAtMs;

  ClockFaults(Rig rig, Dice dice) {
    this.rig = rig;
    this.dice = dice;
  }

  void allow(boolean stepping) {
    allowed = stepping;
  }

  /** Returns the Ticks to publish. */
  List<VerifiedOp> advance() {
    if (rig.nowMs() >= rightAtMs || !allowed) rig.setBrokerAhead(0);
    if (allowed && rig.brokerMs() == rig.nowMs() && dice.oneIn(40)) {
      rig.setBrokerAhead(dice.pick(STEPS_MS));
      rightAtMs = rig.nowMs() + dice.between(1, 2_000);
      // Half of the time, the service's clock has gone wrong with the broker's.
      if (dice.oneIn(2)) return List.of(tickAt(Math.max(rig.brokerMs(), rig.nowMs())));
    }
    boolean ahead = rig.view().head().orElseThrow().getLogTimeMs() > rig.nowMs();
    return ahead && dice.oneIn(10) ? List.of(tickAt(rig.nowMs())) : List.of();
  }

  private VerifiedOp tickAt(long stampMs) {
    return rig.sign("service", rig.draft("tick").setHlc(HybridClock.reading(stampMs, 0)));
  }
}
