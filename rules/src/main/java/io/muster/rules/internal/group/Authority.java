package io.muster.rules.internal.group;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.proto.Capability;
import io.muster.proto.Capability.Ability;
import io.muster.proto.Delegation;
import io.muster.proto.Job;
import io.muster.proto.KeyListing;
import io.muster.proto.Member;
import io.muster.proto.Outcome;
import io.muster.rules.internal.Capabilities;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.OpenGroup;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Works out what keys may do from the group rows, by log time. */
public final class Authority {
  private final OpenGroup open;
  private final GroupRows rows;
  private final Map<String, KeyRights> known = new HashMap<>();
  private int knownRevision;

  public Authority(OpenGroup open, GroupRows rows) {
    this.open = open;
    this.rows = rows;
  }

  public KeyRights of(String did) {
    if (knownRevision != rows.revision()) known.clear();
    knownRevision = rows.revision();
    return known.computeIfAbsent(did, key -> at(key, open.nowMs()));
  }

  public KeyRights at(String did, long timeMs) {
    Member member = rows.member(did);
    if (member == null) {
      Outcome stranger = Refusal.NOT_A_MEMBER.of(did);
      Member nobody = Member.newBuilder().setDid(did).build();
      return new KeyRights(
          firstRefusal(listed(did), stranger), nobody, held(List.of()), List.of(), timeMs);
    }
    List<KeyRights.Loan> loans = new ArrayList<>();
    Map<String, HeldKinds> ofRoots = new HashMap<>();
    for (String id : member.getDelegationIdsList()) {
      Delegation delegation = rows.delegation(id);
      if (delegation == null) continue;
      HeldKinds rootHolds =
          ofRoots.computeIfAbsent(delegation.getRootIssuer(), this::ownCapabilities);
      loans.add(new KeyRights.Loan(delegation, held(delegation.getCapabilitiesList()), rootHolds));
    }
    return new KeyRights(
        firstRefusal(listed(did), guestStanding(member, loans, timeMs)),
        member,
        heldBy(member),
        loans,
        timeMs);
  }

  public Permit permit(String did, Ability ability, String kind, String context) {
    Ability asked = open.version().hasOperatorAbilities() ? ability : Capabilities.wider(ability);
    Permit permit = asking(did).permit(asked, kind);
    if (permit.denied() || context.isEmpty() || rows.hasJoined(did, context)) return permit;
    if (rows.attachedContext(context) == null) return Permit.refused(noContext(context));
    return Permit.refused(Refusal.NOT_IN_CONTEXT.of(did, context));
  }

  public Permit permit(String did, Ability ability, Job job) {
    return permit(did, ability, job.getKind(), job.getContext());
  }

  /** Asks whether the ability is held for any kind that a pattern matches. */
  public Permit permitSome(String did, Ability ability, String pattern) {
    return asking(did).permitSome(ability, pattern);
  }

  /**
   * Returns whether something of a kind is to read as absent to a key: it may neither read nor
   * claim it, lacks the ability that its action takes, and is not itself a party to the thing.
   */
  public boolean hides(String did, Ability needed, String kind, String context, boolean party) {
    if (!open.version().hidesWhatAKeyCannotSee()) return false;
    if (!context.isEmpty() && !rows.hasJoined(did, context)) return true;
    return !party
        && Stream.of(needed, Ability.READ, Ability.CLAIM)
            .allMatch(ability -> asking(did).permit(ability, kind).denied());
  }

  /** Checks a key against the block list and the allow list. */
  public Outcome listed(String did) {
    KeyListing.List list = rows.listing(did);
    if (list == KeyListing.List.BLOCKED) {
      return Refusal.KEY_BLOCKED.of(did);
    }
    boolean exempt = list == KeyListing.List.ALLOWED || did.equals(rows.group().getOwner());
    if (exempt || !rows.settings().getAllowListOnly()) return applied();
    return Refusal.KEY_NOT_ALLOWED.of(did);
  }

  /** Returns what a key holds in its own right, which is all that it can pass on. */
  HeldKinds ownCapabilities(String did) {
    Member member = rows.member(did);
    return member == null || refuses(listed(did)) ? held(List.of()) : heldBy(member);
  }

  private HeldKinds heldBy(Member member) {
    if (member.getRole() == Member.Role.MEMBER || !open.version().hasOperatorAbilities())
      return held(member.getCapabilitiesList());
    List<Capability> all = new ArrayList<>(member.getCapabilitiesList());
    all.add(Capabilities.OF_ADMINS);
    return held(all);
  }

  private HeldKinds held(List<Capability> capabilities) {
    HeldKinds held = new HeldKinds(capabilities);
    open.journal().strain(Effort.LOOK + held.size() / 2);
    return held;
  }

  private KeyRights asking(String did) {
    KeyRights rights = of(did);
    open.journal().strain(Effort.LOOK + rights.loans().size() / 4);
    return rights;
  }

  static Outcome noContext(String name) {
    return Refusal.UNKNOWN_CONTEXT.of(name);
  }

  /** A member that holds nothing of its own. */
  static boolean isGuest(Member member) {
    return member.getRole() == Member.Role.MEMBER && member.getCapabilitiesCount() == 0;
  }

  /** A guest stands or falls with its delegations. */
  private static Outcome guestStanding(Member member, List<KeyRights.Loan> loans, long timeMs) {
    Outcome standing = applied();
    if (!isGuest(member)) return standing;
    for (KeyRights.Loan loan : loans) {
      standing = KeyRights.lapse(loan.delegation(), timeMs);
      if (!refuses(standing)) break;
    }
    return standing;
  }
}
