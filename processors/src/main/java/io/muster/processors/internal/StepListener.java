package io.muster.processors.internal;

import io.muster.rules.internal.Step;
import io.muster.rules.internal.Store;

/**
 * Hears of each step as it is taken, before its transaction commits. It is called on the
 * partition's stream thread, and must neither block nor throw.
 */
public interface StepListener {
  /**
   * Takes a step, and returns whether someone here is waiting for its commit.
   *
   * @param certain whoever processes the log again, after any crash, takes this step and all of the
   *     group's before it. If not, nobody may be told of it until {@link #committed}.
   * @param store the state just after the step, which may be read during this call only
   */
  boolean stepped(int partition, String groupId, Step step, boolean certain, Store store);

  void committed(int partition);

  /** The partition has left this instance, or starts again from its last commit. */
  void closed(int partition);
}
