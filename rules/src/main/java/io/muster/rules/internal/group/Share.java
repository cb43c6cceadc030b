package io.muster.rules.internal.group;

import io.muster.rules.internal.step.Bounds;

/** The things that each key has its own bound on. The names are part of the stored format. */
public enum Share {
  KINDS("pairs of kind and context", 2_500, 10_000),
  SCHEDULES("schedules", 1_000, 10_000),
  CLAIM_PATTERNS("kinds in standing claims", 25_600, 25_600),
  DELEGATIONS("delegations", 1_000, Bounds.ROWS),
  /** The delegations that a revocation put on the log. */
  REVOCATIONS("revoked tokens", 1_000, 1_000),
  MEMBERS("members", 0, Bounds.ROWS),
  CONTEXTS("contexts", 0, Bounds.ROWS),
  LIMITS("limits", 0, Bounds.ROWS),
  PAUSES("pauses", 1_000, Bounds.ROWS),
  LISTED_KEYS("listed keys", 0, Bounds.ROWS);

  final String things;
  final long most;
  final long mostForAdmin;

  Share(String things, long most, long mostForAdmin) {
    this.things = things;
    this.most = most;
    this.mostForAdmin = mostForAdmin;
  }
}
