package io.muster.ops.internal.op;

import io.muster.proto.RejectedRecord.Fault;

/** Some bytes are not a validly signed op. It has no stack trace, so that a flood stays cheap. */
public final class UnusableRecordException extends Exception {
  private static final long serialVersionUID = 1;

  private final Fault fault;
  private final String detail;

  public UnusableRecordException(Fault fault, String detail) {
    super(detail, null, false, false);
    this.fault = fault;
    this.detail = detail;
  }

  public Fault fault() {
    return fault;
  }

  public String detail() {
    return detail;
  }
}
