package io.muster.rules.internal;

import io.muster.ops.internal.op.FrozenSchema;
import io.muster.ops.internal.op.VerifiedOp;
import java.util.Optional;

/**
 * The versions of the rules, and every difference between them. A rule asks one of these questions,
 * and never compares numbers. A version that has been released keeps its answers for ever.
 */
public enum RulesVersion {
  V1(1),
  V2(2);

  public static final RulesVersion NEWEST = V2;

  private final int number;

  RulesVersion(int number) {
    this.number = number;
  }

  /** Finds the version with a number, where 0 means 1. */
  public static Optional<RulesVersion> find(int number) {
    for (RulesVersion version : values()) {
      if (version.number == (number == 0 ? 1 : number)) return Optional.of(version);
    }
    return Optional.empty();
  }

  /** Returns the version of something that was stored. */
  public static RulesVersion stored(int number) {
    return find(number)
        .orElseThrow(
            () ->
                new IllegalStateException(
                    "the group runs under version " + number + " of the rules; upgrade Muster"));
  }

  public int number() {
    return number;
  }

  /** Returns the number for a field that version 1 leaves out. */
  public int numberUnlessFirst() {
    return this == V1 ? 0 : number;
  }

  public boolean isAfter(RulesVersion other) {
    return number > other.number;
  }

  /** Returns an op without the fields and actions that were added after this version. */
  public VerifiedOp read(VerifiedOp op) {
    return switch (this) {
      case V1 -> op.narrowedTo(FrozenSchema.VERSION_1);
      case V2 -> op;
    };
  }

  /** Whether a refusal is chained and stored as a code with values, and not as its words. */
  public boolean chainsRefusalCodes() {
    return isAfter(V1);
  }

  /** Whether steps stop at a bound on effort, and go on later with what is left. */
  public boolean boundsEffort() {
    return isAfter(V1);
  }

  /** Whether kinds that dispatch could not afford are served in turn, and not by their names. */
  public boolean servesLeftOverKindsInTurn() {
    return isAfter(V1);
  }

  /**
   * Whether each key has its own bound on kinds, schedules, standing claims, delegations and
   * entries of a contest, and each admin on members, contexts, limits and listed keys.
   */
  public boolean countsShares() {
    return isAfter(V1);
  }

  /** Whether a job, graph or schedule that a key has no right to is unknown in its refusals. */
  public boolean hidesWhatAKeyCannotSee() {
    return isAfter(V1);
  }

  /** Whether the ids of a schedule's runs are kept for it. */
  public boolean reservesGeneratedIds() {
    return isAfter(V1);
  }

  /** Whether a run that a schedule cannot create is recorded, with the reason. */
  public boolean recordsLeftOutRuns() {
    return isAfter(V1);
  }

  /** Whether the unfinished runs of a schedule are known, so that it can skip an overlap. */
  public boolean tracksUnfinishedRuns() {
    return isAfter(V1);
  }

  /** Whether a claim can name its worker's host, and a graph its file. */
  public boolean takesOrigins() {
    return isAfter(V1);
  }

  /** Whether cron expressions may be written as for crontab, Quartz or Spring. */
  public boolean readsWideCron() {
    return isAfter(V1);
  }

  /** Whether no key but a reserved graph's scheduler may claim its tasks. */
  public boolean keepsReservedGraphsForTheirScheduler() {
    return isAfter(V1);
  }

  /** Whether a key that a route shuts out may only finish within its lease, and caches nothing. */
  public boolean holdsLeasesToRoutes() {
    return isAfter(V1);
  }

  /** Whether a lease ends with the delegation that it rests on. */
  public boolean releasesLeasesWhenDelegationsEnd() {
    return isAfter(V1);
  }

  /** Whether only the owner may take the owner out of a context. */
  public boolean keepsTheOwnerInContexts() {
    return isAfter(V1);
  }

  /**
   * Whether an op that is stamped beyond the retention is remembered until that stamp is too old.
   */
  public boolean remembersOpsUntilTheirStamps() {
    return isAfter(V1);
  }

  /** Whether a rate's open window is measured by the limit that holds now. */
  public boolean appliesNewPeriodsAtOnce() {
    return isAfter(V1);
  }

  /** Whether a first back-off above the default of the longest raises that default. */
  public boolean letsBackOffRaiseItsDefaultCap() {
    return isAfter(V1);
  }

  /** Whether a failure's detail that is too long loses its middle, and not its end. */
  public boolean keepsTheEndOfAFailure() {
    return isAfter(V1);
  }

  /** Whether a derivation by a coordinator that has been replaced is marked as late. */
  public boolean marksLateDerivations() {
    return isAfter(V1);
  }

  /** Whether pausing, cancelling and retrying are abilities of their own. */
  public boolean hasOperatorAbilities() {
    return isAfter(V1);
  }

  /** Whether a cancel or a retry can name the states in which it expects its job. */
  public boolean takesJobConditions() {
    return isAfter(V1);
  }

  /**
   * Whether the first jobs of keys are queued apart from jobs with none, so that all take turns.
   */
  public boolean queuesKeysApart() {
    return isAfter(V1);
  }

  /**
   * Whether a large step of the broker's clock needs a second clock, and can then go either way.
   */
  public boolean checksTheBrokersClock() {
    return isAfter(V1);
  }

  /** Whether a claim can be marked as spare, which makes prefetching safe. */
  public boolean hasSpareClaims() {
    return isAfter(V1);
  }

  /** Whether a claim can rest after its wait, which lets an idle worker be silent. */
  public boolean letsClaimsRest() {
    return isAfter(V1);
  }

  /** Whether a claim can ask to be called, and not granted, when a job's last attempt is ready. */
  public boolean callsWorkersFirst() {
    return isAfter(V1);
  }

  /** Whether dispatch remembers which standing claims could not take a kind. */
  public boolean bookmarksPassedClaims() {
    return isAfter(V1);
  }
}
