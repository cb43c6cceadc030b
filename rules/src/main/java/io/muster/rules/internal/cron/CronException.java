package io.muster.rules.internal.cron;

import io.muster.proto.Outcome;

/** Says which part of a cron expression cannot be used. */
public final class CronException extends IllegalArgumentException {
  private static final long serialVersionUID = 1;

  private final Outcome refusal;

  CronException(Outcome refusal) {
    super(refusal.getDetail());
    this.refusal = refusal;
  }

  public Outcome refusal() {
    return refusal;
  }
}
