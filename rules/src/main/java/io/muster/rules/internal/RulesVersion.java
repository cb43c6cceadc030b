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
}
