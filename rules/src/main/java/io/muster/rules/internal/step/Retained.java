package io.muster.rules.internal.step;

/** What retention removes. The order is part of the stored format: add only at the end. */
public enum Retained {
  JOB,
  GRAPH,
  CACHE_ENTRY
}
