package io.muster.client;

/**
 * How an attempt ended in the log, which is not always what its handler made of it.
 *
 * @param outcome what became of the attempt
 * @param detail the failure's text, or why the lease was lost or the end is unconfirmed
 */
public record AttemptEnd(Outcome outcome, String detail) {
  /** What became of an attempt. */
  public enum Outcome {
    /** The log has the result. */
    COMPLETED,
    /** The log has the failure: the handler's, or that its result was refused. */
    FAILED,
    /** The worker stopped and gave the job back, which used up no attempt. */
    YIELDED,
    /** The lease ended first, and whatever the handler returned was dropped. */
    LOST,
    /** The worker got no answer in time, so the log may or may not have the end. */
    UNCONFIRMED
  }
}
