package io.muster.topology.internal.health;

/** A cause with its particulars. They are for operators, and may name hosts, paths and tenants. */
public record Trouble(StallCause cause, String detail, String fix) {
  public Trouble(StallCause cause, String detail) {
    this(cause, detail, cause.fix());
  }
}
