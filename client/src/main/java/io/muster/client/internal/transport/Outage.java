package io.muster.client.internal.transport;

/** A failure that may pass: a broken connection, or a service that is busy or moving a group. */
public final class Outage extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final boolean answered;
  private final long retryAfterMs;

  /** Nobody answered. */
  Outage(String message, Throwable cause) {
    super(message, cause);
    this.answered = false;
    this.retryAfterMs = 0;
  }

  /** The service is there, and asks for a pause. */
  Outage(String message, long retryAfterMs) {
    super(message);
    this.answered = true;
    this.retryAfterMs = retryAfterMs;
  }

  boolean answered() {
    return answered;
  }

  public long retryAfterMs() {
    return retryAfterMs;
  }
}
