package io.muster.checkers.internal;

/**
 * What a group is open to under version 1 of the rules, as docs/security.md lists it. The checkers
 * note each where version 1 allows it, and report it as a violation anywhere else.
 */
public enum Hole {
  RESERVED_TASK_TAKEN,
  RUN_ID_TAKEN,
  HIDDEN_THING_ANSWERED_FOR,
  ROUTE_OUTSTAYED,
  DELEGATION_OUTLASTED,
  OWNER_PUT_OUT_OF_CONTEXT,
  FORGOTTEN_OP_APPLIED,
  LATE_DERIVATION_UNMARKED
}
