package io.muster.rules.internal.group;

import static io.muster.proto.Reason.MISSING_CAPABILITY;
import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.proto.Delegate;
import io.muster.proto.Delegation;
import io.muster.proto.GroupRow;
import io.muster.proto.Join;
import io.muster.proto.KeyListing;
import io.muster.proto.Member;
import io.muster.proto.Outcome;
import io.muster.proto.Revoke;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.step.Author;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.ucan.BadTokenException;
import io.muster.rules.internal.ucan.DelegationTokens;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** The rules for issuing, taking up and revoking delegations. */
public final class Delegations {

  private final OpenGroup open;
  private final GroupRows rows;
  private final Authority authority;
  private final DelegationTree tree;
  private final Membership membership;

  public Delegations(
      OpenGroup open,
      GroupRows rows,
      Authority authority,
      DelegationTree tree,
      Membership membership) {
    this.open = open;
    this.rows = rows;
    this.authority = authority;
    this.tree = tree;
    this.membership = membership;
  }

  public Outcome delegate(Author author, Delegate request) {
    return withChain(request.getTokensList(), chain -> delegate(author, chain));
  }

  public Outcome join(Author author, Join request) {
    return withChain(request.getTokensList(), chain -> join(author, chain));
  }

  public Outcome revoke(Author author, Revoke request) {
    if (request.getTokensCount() > 0) {
      return withChain(request.getTokensList(), chain -> revoke(author, chain));
    }
    List<Delegation> chain = new ArrayList<>();
    for (Delegation link = rows.delegation(request.getDelegationId());
        link != null;
        link = rows.delegation(link.getParentId())) {
      chain.add(link);
    }
    if (!chain.isEmpty()) return revoke(author, chain);
    return Refusal.UNKNOWN_DELEGATION.of(request.getDelegationId());
  }

  public void planForgetting(String id) {
    Delegation delegation = rows.delegation(id);
    if (delegation != null) tree.planForgetting(delegation);
  }

  /** Removes a delegation that ended long ago, and the guest that held nothing else. */
  public void forget(String id) {
    Delegation delegation = rows.delegation(id);
    if (delegation == null) return;
    tree.forget(delegation);
    Member member = rows.member(delegation.getAudience());
    if (member == null || !member.getDelegationIdsList().contains(id)) return;
    List<String> kept =
        member.getDelegationIdsList().stream().filter(it -> !it.equals(id)).toList();
    if (kept.isEmpty() && Authority.isGuest(member)) {
      membership.expel(member.getDid());
    } else {
      hold(member, kept);
    }
  }

  private Outcome delegate(Author author, List<Delegation> chain) {
    if (!chain.get(0).getIssuer().equals(author.did())) {
      return Refusal.NOT_THE_ISSUER.of(chain.get(0).getIssuer());
    }
    Outcome check = usable(chain);
    if (!refuses(check)) tree.register(chain, Share.DELEGATIONS);
    return check;
  }

  private Outcome join(Author author, List<Delegation> chain) {
    Delegation leaf = chain.get(0);
    if (!leaf.getAudience().equals(author.did())) {
      return Refusal.NOT_THE_AUDIENCE.of(leaf.getAudience());
    }
    KeyRights rights = authority.of(author.did());
    List<String> held = new ArrayList<>();
    for (KeyRights.Loan loan : rights.loans()) {
      Delegation other = loan.delegation();
      boolean over =
          other.getState() == Delegation.State.REVOKED || other.getExpiresMs() <= open.nowMs();
      if (!over) held.add(other.getDelegationId());
    }
    if (!held.contains(leaf.getDelegationId())) held.add(leaf.getDelegationId());
    Outcome check =
        firstRefusal(
            usable(chain),
            membership.roomForNewcomer(author.did()),
            Forms.room("delegations to one key", held.size() - 1, Bounds.DELEGATIONS_PER_MEMBER));
    if (refuses(check)) return check;
    tree.register(chain, Share.DELEGATIONS);

    hold(rights.member(), held);
    return applied();
  }

  private Outcome revoke(Author author, List<Delegation> chain) {
    boolean issued = chain.stream().anyMatch(link -> link.getIssuer().equals(author.did()));
    if (!issued && !authority.of(author.did()).isAdmin()) {
      return Refusal.MAY_NOT_REVOKE.of();
    }
    String root = chain.get(0).getRootIssuer();
    boolean known = rows.delegation(chain.get(0).getDelegationId()) != null;
    if (!known && rows.member(root) == null) return Membership.noMember(root);
    // Revocations have room of their own, so that a full quota cannot keep a token alive.
    Outcome room = tree.roomFor(chain, Share.REVOCATIONS);
    if (refuses(room)) return room;
    tree.register(chain, Share.REVOCATIONS);
    String id = chain.get(0).getDelegationId();
    if (authority.of(author.did()).isAdmin()) tree.free(id);
    tree.revoke(List.of(id));
    return applied();
  }

  private Outcome usable(List<Delegation> chain) {
    for (Delegation link : chain) {
      Delegation known = rows.delegation(link.getDelegationId());
      Outcome lapse = KeyRights.lapse(known == null ? link : known, open.nowMs());
      // A delegation that has yet to start may be taken up in advance.
      if (refuses(lapse) && lapse.getReason() != MISSING_CAPABILITY) return lapse;
      if (rows.listing(link.getIssuer()) == KeyListing.List.BLOCKED) {
        return authority.listed(link.getIssuer());
      }
    }
    Delegation root = chain.get(chain.size() - 1);
    if (!authority.ownCapabilities(root.getIssuer()).covers(root.getCapabilitiesList())) {
      return Refusal.DELEGATION_EXCEEDS_OWN.of(root.getIssuer());
    }
    return tree.roomFor(chain, Share.DELEGATIONS);
  }

  private Outcome withChain(List<String> tokens, Function<List<Delegation>, Outcome> rule) {
    for (String token : tokens)
      open.journal().strain(Effort.TOKEN + (long) token.length() * Effort.TOKEN_CHAR);
    try {
      return rule.apply(DelegationTokens.read(tokens, open.groupId(), open.version()));
    } catch (BadTokenException e) {
      return e.refusal();
    }
  }

  private void hold(Member member, List<String> delegationIds) {
    rows.put(
        GroupRow.newBuilder()
            .setMember(member.toBuilder().clearDelegationIds().addAllDelegationIds(delegationIds)));
  }
}
