package io.muster.rules.internal.listing;

/** The orders of a listing of jobs. Those of one millisecond go by the order of scheduling. */
public enum JobOrder {
  ID,
  OLDEST,
  NEWEST
}
