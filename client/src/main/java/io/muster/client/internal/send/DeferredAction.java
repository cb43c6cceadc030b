package io.muster.client.internal.send;

import org.jspecify.annotations.Nullable;

/**
 * An action that is worked out at the last moment and joins the next op, however often it was asked
 * for. A claim's top-up and a job's progress travel so.
 */
@FunctionalInterface
public interface DeferredAction {
  /** Returns the action as it is now, or null. It runs under the sender's lock. */
  @Nullable Request resolve();
}
