package io.muster.client.internal;

import io.muster.proto.RetryPolicy;
import java.time.Duration;

/** The waits between a job's attempts. */
public final class Backoffs {
  public static final Duration DEFAULT_FIRST = Duration.ofSeconds(1);
  private static final Duration DEFAULT_CAP = Duration.ofHours(1);

  private Backoffs() {}

  /** Returns the cap for a caller who named none, which never cuts the first wait short. */
  public static Duration capFor(Duration first) {
    return first.compareTo(DEFAULT_CAP) > 0 ? first : DEFAULT_CAP;
  }

  /**
   * Names that cap where the rules' default would differ, and leaves every other policy as it is.
   */
  public static RetryPolicy capped(RetryPolicy retry) {
    if (retry.getMaxBackoffMs() != 0 || retry.getBackoffMs() <= DEFAULT_CAP.toMillis())
      return retry;
    return retry.toBuilder().setMaxBackoffMs(retry.getBackoffMs()).build();
  }
}
