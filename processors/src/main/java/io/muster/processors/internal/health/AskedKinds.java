package io.muster.processors.internal.health;

import io.muster.proto.ClaimNext;
import io.muster.rules.internal.step.Bounds;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;

/**
 * The kinds that one key's claims have asked for lately. A busy worker has no claim in the group's
 * state, so only this tells what it serves. Several workers may share the key.
 */
public final class AskedKinds {
  private static final int MOST_CLAIMS = 16;

  /**
   * One worker's claim.
   *
   * @param patterns the hash codes of its kinds, which take less room than a member could choose
   * @param untilMs by when a worker that is not busy will have claimed again
   */
  @SuppressWarnings("ArrayRecordComponent") // It is read, never compared.
  public record Claim(String did, int[] patterns, long untilMs) {}

  private final Deque<Claim> latestFirst = new ArrayDeque<>();

  void add(String did, ClaimNext claim, long nowMs) {
    boolean forAnyJob = claim.getGraphId().isEmpty() && !claim.getSpare();
    int count = claim.getKindsCount();
    if (!forAnyJob || count == 0 || count > Bounds.CLAIM_PATTERNS) return;
    int[] patterns = new int[count];
    Arrays.setAll(patterns, at -> claim.getKinds(at).hashCode());
    latestFirst.removeIf(earlier -> Arrays.equals(earlier.patterns(), patterns));
    long lastsMs = claim.getWaitMs() + claim.getRestMs() + claim.getLeaseDurationMs();
    latestFirst.addFirst(new Claim(did, patterns, nowMs + lastsMs));
    while (latestFirst.size() > MOST_CLAIMS || patternCount() > Bounds.CLAIM_PATTERNS) {
      latestFirst.removeLast();
    }
  }

  /** Returns the claims that have not lapsed, and the latest, whose worker may just be busy. */
  List<Claim> recent(long nowMs) {
    return latestFirst.stream()
        .filter(claim -> claim.untilMs() >= nowMs || claim.equals(latestFirst.getFirst()))
        .toList();
  }

  private int patternCount() {
    int count = 0;
    for (Claim claim : latestFirst) count += claim.patterns().length;
    return count;
  }
}
