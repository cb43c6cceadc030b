package io.muster.rules.internal.group;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;

import io.muster.proto.Delegation;
import io.muster.proto.GroupRow;
import io.muster.proto.Outcome;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Timer;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The delegations on the log, indexed by issuer, audience and parent. */
public final class DelegationTree {
  private final OpenGroup open;
  private final GroupRows rows;
  private final Shares shares;
  private final Holdings holdings;

  public DelegationTree(OpenGroup open, GroupRows rows, Shares shares, Holdings holdings) {
    this.shares = shares;
    this.open = open;
    this.rows = rows;
    this.holdings = holdings;
  }

  /** Checks that there is room for a chain's new delegations, as the share counts them. */
  Outcome roomFor(List<Delegation> chain, Share share) {
    long added =
        chain.stream().filter(each -> rows.delegation(each.getDelegationId()) == null).count();
    if (added == 0) return applied();
    if (open.version().countsShares()) {
      for (Delegation link : chain) {
        String id = link.getDelegationId();
        if (rows.delegation(id) != null) return shares.roomFor(share, id, added);
      }
      String root = chain.get(0).getRootIssuer();
      return firstRefusal(
          shares.roomFor(share, root, 1),
          added == 1 ? applied() : shares.roomToLend(share, root, added - 1));
    }
    int times = share == Share.REVOCATIONS ? 2 : 1;
    long held = open.writeSet().count(counter(chain.get(0)));
    return Forms.room(
        "delegations below one member",
        held + added - 1,
        (long) times * Bounds.DELEGATIONS_PER_ROOT);
  }

  /** Puts on the log those of a chain's delegations that are not there. */
  void register(List<Delegation> chain, Share share) {
    for (int at = chain.size() - 1; at >= 0; at--) {
      Delegation delegation = chain.get(at);
      String id = delegation.getDelegationId();
      if (rows.delegation(id) != null) continue;
      rows.put(GroupRow.newBuilder().setDelegation(delegation));
      for (String owner : indexedUnder(delegation)) index(owner).add(Tuple.of(id));
      count(delegation, share);
      planForgetting(delegation);
    }
  }

  /** The row outlives the token, so that a late op is told why it is refused. */
  void planForgetting(Delegation delegation) {
    if (delegation.getExpiresMs() > Bounds.TIME_MS) return;
    long endMs = Math.max(delegation.getExpiresMs(), open.nowMs());
    long forgetMs = endMs + rows.settings().getOpRetentionMs();
    open.timers().add(forgetMs, Timer.DELEGATION, delegation.getDelegationId());
  }

  /** Revokes delegations with all below them, and takes back what their audiences held by them. */
  void revoke(List<String> ids) {
    Set<String> audiences = new LinkedHashSet<>();
    for (Delegation delegation : subtrees(ids)) {
      Delegation.Builder revoked = delegation.toBuilder().setState(Delegation.State.REVOKED);
      rows.put(GroupRow.newBuilder().setDelegation(revoked));
      audiences.add(delegation.getAudience());
    }
    audiences.forEach(holdings::review);
  }

  /** Frees, for those above it, what a delegation has taken. Only an admin's word may do that. */
  void free(String id) {
    shares.free(id);
  }

  void freeAllGivenTo(String did) {
    if (!open.version().countsShares()) return;
    for (String id : below(did)) {
      Delegation delegation = rows.delegation(id);
      if (delegation != null && delegation.getAudience().equals(did)) free(id);
    }
  }

  /** Revokes every delegation that a key issued or was given. */
  void revokeAllOf(String did) {
    revoke(below(did));
  }

  /** Reviews those who hold something through a key whose own capabilities have changed. */
  void reviewAudiencesOf(String did) {
    subtrees(below(did)).stream().map(Delegation::getAudience).distinct().forEach(holdings::review);
  }

  /** Removes a delegation that ended long ago. */
  void forget(Delegation delegation) {
    String id = delegation.getDelegationId();
    open.forgotUpTo(delegation.getExpiresMs());
    shares.forget(id);
    rows.remove(RowNames.DELEGATIONS + id);
    for (String owner : indexedUnder(delegation)) index(owner).remove(Tuple.of(id));
    boolean paidFor =
        shares.release(Share.DELEGATIONS, id) || shares.release(Share.REVOCATIONS, id);
    if (!paidFor) open.writeSet().addToCount(counter(delegation), -1);
  }

  private void count(Delegation added, Share share) {
    if (!open.version().countsShares()) {
      open.writeSet().addToCount(counter(added), 1);
      return;
    }
    String parent = added.getParentId();
    shares.remember(added.getDelegationId());
    shares.charge(share, added.getDelegationId(), parent.isEmpty() ? added.getIssuer() : parent);
  }

  private List<Delegation> subtrees(List<String> ids) {
    List<Delegation> found = new ArrayList<>();
    Set<String> seen = new HashSet<>();
    for (Deque<String> left = new ArrayDeque<>(ids); !left.isEmpty(); ) {
      String id = left.remove();
      Delegation delegation = rows.delegation(id);
      if (delegation == null || !seen.add(id)) continue;
      open.journal().strain(Effort.READ);
      // What lies below a revoked delegation is dead already, and no share bounds it any more.
      if (open.version().boundsEffort() && delegation.getState() == Delegation.State.REVOKED)
        continue;
      found.add(delegation);
      left.addAll(below(id));
    }
    return found;
  }

  private List<String> below(String didOrDelegation) {
    List<String> ids = new ArrayList<>();
    for (Index.Entry entry : index(didOrDelegation).all()) ids.add(Tuple.text(entry.key()));
    return ids;
  }

  private Index index(String didOrDelegation) {
    return open.index(Table.DELEGATIONS, didOrDelegation);
  }

  private static List<String> indexedUnder(Delegation delegation) {
    return Stream.of(delegation.getIssuer(), delegation.getAudience(), delegation.getParentId())
        .filter(name -> !name.isEmpty())
        .toList();
  }

  private static String counter(Delegation delegation) {
    return "delegations/" + delegation.getRootIssuer();
  }
}
