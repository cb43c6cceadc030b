package io.muster.server.internal.http;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.proto.Reason;

/** A request is refused. It has no stack trace, so that refusing a flood stays cheap. */
public final class ApiException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final int status;
  private final String code;
  private final int retryAfterSeconds;

  public ApiException(int status, String code, String message) {
    this(status, code, message, 0);
  }

  private ApiException(int status, String code, String message, int retryAfterSeconds) {
    super(message, null, false, false);
    this.status = status;
    this.code = code;
    this.retryAfterSeconds = retryAfterSeconds;
  }

  public static ApiException badRequest(String message) {
    return new ApiException(400, "BAD_REQUEST", message);
  }

  public static ApiException forbidden(Reason reason, String message) {
    return new ApiException(403, reason.name(), message);
  }

  /** It reads the same whether the thing is missing or hidden, so that ids do not leak. */
  public static ApiException notFound(String what, String id) {
    return new ApiException(
        404,
        "NOT_FOUND",
        "the group has no " + what + " " + quoted(id) + " that this key may read");
  }

  public static ApiException tooMany(String code, String cause, int retryAfterSeconds) {
    String message = cause + "; try again in " + retryAfterSeconds + " s";
    return new ApiException(429, code, message, retryAfterSeconds);
  }

  public static ApiException unavailable(String code, String cause) {
    return new ApiException(503, code, cause + "; try again in 1 s", 1);
  }

  public int status() {
    return status;
  }

  public String code() {
    return code;
  }

  int retryAfterSeconds() {
    return retryAfterSeconds;
  }
}
