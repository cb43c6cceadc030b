package io.muster.processors.internal.output;

import java.util.Locale;

/** Where a stage sends records. The topology has a node of each name. */
public enum Sink {
  APPLY,
  REJECTED,
  /** The ops topic, for a record that came with the wrong key or on the wrong partition. */
  REPUBLISHED,
  EVENTS,
  ROSTER,
  GROUPS;

  private final String node = name().toLowerCase(Locale.ROOT);

  public String node() {
    return node;
  }
}
