package io.muster.rules.internal.roster;

import io.muster.rules.internal.state.StandingClaim;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Patterns;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Standing claims by pattern, in the order in which they came. */
final class ClaimQueue {
  private final OpenGroup open;
  private final Index byPattern;
  private final ClaimBookmarks bookmarks;

  /** {@code name} is part of the stored format. */
  ClaimQueue(OpenGroup open, String name) {
    this.open = open;
    this.byPattern = open.index(Table.CLAIMS_BY_PATTERN, name);
    this.bookmarks = new ClaimBookmarks(open, name);
  }

  boolean isEmpty() {
    return byPattern.isEmpty();
  }

  ClaimBookmarks bookmarks() {
    return bookmarks;
  }

  void add(StandingClaim claim) {
    byte[] name = Tuple.of(StandingClaims.name(claim));
    for (String pattern : claim.getRequest().getKindsList()) {
      byPattern.put(Tuple.of(prefix(pattern), claim.getOrder()), name);
    }
  }

  void remove(StandingClaim claim) {
    for (String pattern : claim.getRequest().getKindsList()) {
      byPattern.remove(Tuple.of(prefix(pattern), claim.getOrder()));
    }
  }

  /** Returns whether a claim still has the place that it had when it was read. */
  boolean holds(StandingClaim claim) {
    open.journal().strain(Effort.LOOK);
    StandingClaim now = open.writeSet().get(Table.CLAIMS, StandingClaims.name(claim));
    return now != null && now.getOrder() == claim.getOrder();
  }

  /** Returns the claim for a kind that has waited longest, among those from an order on. */
  @Nullable StandingClaim next(String kind, long fromOrder) {
    StandingClaim oldest = null;
    for (String pattern : Patterns.matching(kind)) {
      byte[] prefix = prefix(pattern);
      open.journal().strain(Effort.LOOK);
      Iterator<Index.Entry> entries =
          byPattern.range(prefix, Tuple.of(prefix, fromOrder)).iterator();
      if (!entries.hasNext()) continue;
      StandingClaim claim = open.writeSet().require(Table.CLAIMS, entries.next().value());
      if (oldest == null || claim.getOrder() < oldest.getOrder()) oldest = claim;
    }
    return oldest;
  }

  /** The caller counts the effort. */
  List<StandingClaim> withPattern(String pattern) {
    List<StandingClaim> claims = new ArrayList<>();
    for (Index.Entry entry : byPattern.withPrefix(prefix(pattern)))
      claims.add(open.writeSet().require(Table.CLAIMS, entry.value()));
    return claims;
  }

  private static byte[] prefix(String pattern) {
    return Tuple.of(Tuple.join(pattern, ""));
  }
}
