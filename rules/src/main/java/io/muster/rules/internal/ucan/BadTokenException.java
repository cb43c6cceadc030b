package io.muster.rules.internal.ucan;

import io.muster.proto.Outcome;

/** A token, or a chain of them, cannot be accepted. The message is the cause. */
public final class BadTokenException extends Exception {
  private static final long serialVersionUID = 1;

  /** The sort of fault, told apart as the UCAN conformance suite does. */
  enum Fault {
    MALFORMED,
    MISSING_FIELD,
    INCORRECT_TYPE,
    FORGED,
    INCORRECT_PROOFS,
    TIME_BOUNDS_VIOLATION,
    INVALID_DELEGATION
  }

  private final Fault fault;

  private final Outcome refusal;

  BadTokenException(Fault fault, Outcome refusal) {
    super(refusal.getDetail(), null, false, false);
    this.refusal = refusal;
    this.fault = fault;
  }

  public Outcome refusal() {
    return refusal;
  }

  Fault fault() {
    return fault;
  }

  @Override
  public String getMessage() {
    return String.valueOf(super.getMessage());
  }
}
