package io.muster.checkers.internal;

/** What Muster promises. */
public enum Guarantee {
  /** State changes only through a validly signed op whose author had the authority. */
  AUTHENTIC,
  /** An op is applied after all its parents, and at most once. */
  CAUSAL,
  /** A job has at most one lease, a stale attempt cannot finish it, and Completed is final. */
  ONE_HOLDER,
  /** An abandoned lease expires and the job is offered again. */
  LIVE,
  /** What a receipt or a query has shown is never taken back. */
  DURABLE,
  /** The audit log alone rebuilds the same state, byte for byte. */
  REPLAYABLE,
  /** Nothing outside a key's rights changes by its doing, or is shown to it. */
  CONFINED
}
