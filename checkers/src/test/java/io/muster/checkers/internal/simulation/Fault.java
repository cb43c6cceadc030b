package io.muster.checkers.internal.simulation;

/** A bug planted in the simulated service, to show that a checker notices it. */
enum Fault {
  NONE,
  SKIPS_SIGNATURES,
  KEEPS_REMOVED_MEMBERS,
  IGNORES_PARENTS,
  IGNORES_OP_IDS,
  IGNORES_ATTEMPTS,
  PUBLISHES_ABORTED_STEPS,
  NEVER_EXPIRES_LEASES,
  ANSWERS_BEFORE_COMMIT,
  DECIDES_ON_UNLOGGED_INPUT
}
