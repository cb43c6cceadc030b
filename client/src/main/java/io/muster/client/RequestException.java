package io.muster.client;

/**
 * The HTTP API refused a request, such as a read by a key that is not a member. A read of events
 * that Kafka has trimmed gives the code {@code EVENTS_GONE}, over {@code kafka://} too.
 */
public final class RequestException extends MusterException {
  private static final long serialVersionUID = 1;

  private final int status;
  private final String code;

  /** Makes one from the parts of an HTTP error. */
  public RequestException(int status, String code, String message) {
    super(message);
    this.status = status;
    this.code = code;
  }

  /** Returns the HTTP status. */
  public int status() {
    return status;
  }

  /** Returns the stable name of the error, or an empty string if Muster did not send it. */
  public String code() {
    return code;
  }
}
