package io.muster.rules.internal.step;

/** What a timer is for. The order is part of the stored format: add only at the end. */
public enum Timer {
  CONTEST,
  JOB_DEADLINE,
  RUN_AT,
  CLAIM_LAPSE,
  RATE_WINDOW,
  UNPARK,
  ABSENT_PARENT,
  SCHEDULE,
  DELEGATION,
  GRAPH_DRAFT,
  REVIEW,
  PAUSE_END,
  KEY_LINES
}
