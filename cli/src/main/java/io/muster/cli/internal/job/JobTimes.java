package io.muster.cli.internal.job;

import io.muster.cli.internal.input.Times;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** When a job may start, and by when it must have ended, as the user gave them. */
record JobTimes(
    @Nullable Duration delay,
    @Nullable Instant runAt,
    @Nullable Duration timeout,
    @Nullable Instant deadline) {
  /** Returns whether submitting the job again later would make the same request. */
  boolean isRepeatable() {
    return timeout == null && (delay == null || delay.isZero());
  }

  /** Returns whether the group's time has a part in whether the job can run. */
  boolean dependsOnTheClock() {
    return deadline != null || (runAt != null && timeout != null);
  }

  /** Returns why the job could never run if it were submitted now. */
  Optional<String> flaw(Instant now) {
    if (delay != null && timeout != null && timeout.compareTo(delay) <= 0) {
      return Optional.of(
          "its timeout of %s counts from now, and ends within its delay of %s; make the timeout longer"
              .formatted(Times.duration(timeout.toMillis()), Times.duration(delay.toMillis())));
    }
    if (deadline != null && !deadline.isAfter(now)) {
      return Optional.of(
          "its deadline %s has passed, as the group's time is %s; give a later one"
              .formatted(deadline, now));
    }
    Instant start = delay == null ? now : now.plus(delay);
    if (runAt != null && runAt.isAfter(start)) start = runAt;
    if (deadline != null && !deadline.isAfter(start)) {
      return Optional.of(
          "it waits until %s, and its deadline is %s; give a later one".formatted(start, deadline));
    }
    if (timeout != null && !now.plus(timeout).isAfter(start)) {
      return Optional.of(
          "it waits until %s, and its timeout counts from now; give a deadline instead"
              .formatted(start));
    }
    return Optional.empty();
  }
}
