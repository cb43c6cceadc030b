package io.muster.checkers.internal.simulation;

import io.muster.rules.internal.RulesVersion;

/** The versions of the rules that a simulated group goes through. */
public enum Course {
  /** The service never offers more than version 1. */
  STAYS_ON_VERSION_1,
  /** The offer rises at a random point, and the group follows when an upgrade gets through. */
  IS_UPGRADED,
  STARTS_ON_VERSION_2;

  static Course of(long seed) {
    if (seed % 2 != 0) return IS_UPGRADED;
    return seed % 4 == 0 ? STAYS_ON_VERSION_1 : STARTS_ON_VERSION_2;
  }

  RulesVersion firstVersion() {
    return this == STARTS_ON_VERSION_2 ? RulesVersion.V2 : RulesVersion.V1;
  }
}
