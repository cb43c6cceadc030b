package io.muster.rules.internal.step;

/**
 * The bounds that the rules enforce. They decide outcomes, so a change needs a new rules version.
 */
public final class Bounds {

  public static final int ACTIONS = 1_000;
  public static final int PARENTS = 256;
  public static final int NAME_BYTES = 255;
  public static final int CONTENT_BYTES = 256 << 10;
  public static final int SMALL_CONTENT_BYTES = 64 << 10;
  public static final int DETAIL_BYTES = 4 << 10;

  public static final long HOUR_MS = 3_600_000;
  public static final long DAY_MS = 24 * HOUR_MS;
  public static final long LEASE_MS = 30 * DAY_MS;
  public static final long WAIT_MS = HOUR_MS;
  public static final long DURATION_MS = 3_650 * DAY_MS;

  /** The last millisecond of the year 9999. */
  public static final long TIME_MS = 253_402_300_799_999L;

  public static final int MEMBER_BUFFERED_OPS = 100_000;
  public static final long MEMBER_BUFFERED_BYTES = 256 << 20;
  public static final int STRANGER_BUFFERED_OPS = 1_000;
  public static final long STRANGER_BUFFERED_BYTES = 16 << 20;

  public static final int CLAIM_COUNT = 10_000;
  public static final int CLAIM_PATTERNS = 256;
  public static final int CLAIMS_PER_MEMBER = 10_000;
  public static final int LEASES_PER_MEMBER = 100_000;
  public static final int CONTEST_ENTRIES = 256;
  public static final int CONTEST_ENTRIES_PER_MEMBER = 16;
  public static final int ARTIFACTS_PER_JOB = 100;
  public static final int MORE_RATES = 4;
  public static final int WEIGHT = 1_000;

  /** Pairs of kind and context among the jobs that a group keeps, where it counts no shares. */
  public static final int KINDS = 10_000;

  /** Of each sort: members, contexts, routes, limits, schedules and listed keys. See also Share. */
  public static final int ROWS = 10_000;

  public static final int CAPABILITIES = 16;
  public static final int KIND_PREFIXES = 64;
  public static final int DELEGATIONS_PER_MEMBER = 64;
  public static final int DELEGATIONS_PER_ROOT = 1_000;
  public static final int DESIGNATIONS = 256;
  public static final int ZONE_OFFSETS = 512;
  public static final int HEADS_BEFORE_MERGE = 64;

  public static final int GRAPH_TASKS = 10_000;
  public static final int GRAPH_EDGES = 200_000;
  public static final int GRAPH_KINDS = 256;
  public static final int GRAPH_PARTS = 128;
  public static final long GRAPH_BYTES = 32 << 20;
  public static final int GRAPH_DRAFTS_PER_MEMBER = 16;

  /** What one step may spend on each of: timers, released ops and retention. */
  public static final int STEP_WORK = 1_000;

  /** The changes that released ops may make in one step. */
  public static final int STEP_DRAIN_WORK = 5_000;

  public static final int STEP_GRANTS = 5_000;
  public static final long STEP_BYTES = 8 << 20;

  /**
   * Past these, an op's remaining actions are refused. Only whole graphs or cache hits get here.
   */
  public static final int OP_WORK = 100_000;

  public static final long OP_BYTES = 32 << 20;

  private Bounds() {}
}
