package io.muster.client.internal.send;

import java.util.List;

/**
 * An action that is worked out at the last moment and joins the next op, however often it was asked
 * for. A claim's top-up and a job's progress travel so.
 */
@FunctionalInterface
public interface DeferredAction {
  /** Returns the actions as they are now, which may be none. It runs under the sender's lock. */
  List<Request> resolve();

  /** Returns how long after the last op it, and the SDK's own requests beside it, may leave. */
  default long spacingNanos() {
    return 0;
  }
}
