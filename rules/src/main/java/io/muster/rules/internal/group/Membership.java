package io.muster.rules.internal.group;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.ops.GroupIds;
import io.muster.proto.AddMember;
import io.muster.proto.Capability;
import io.muster.proto.CreateGroup;
import io.muster.proto.Group;
import io.muster.proto.GroupRow;
import io.muster.proto.KeyListing;
import io.muster.proto.ListKey;
import io.muster.proto.Member;
import io.muster.proto.Member.Role;
import io.muster.proto.NameMember;
import io.muster.proto.Outcome;
import io.muster.proto.RemoveMember;
import io.muster.proto.Settings;
import io.muster.proto.TransferOwnership;
import io.muster.proto.UpdateSettings;
import io.muster.rules.internal.Arrival;
import io.muster.rules.internal.Capabilities;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.step.Author;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.OpenGroup;
import java.util.List;

/** The rules for founding a group and for who is in it. */
public final class Membership {
  private final OpenGroup open;
  private final GroupRows rows;
  private final Shares shares;
  private final Contexts contexts;
  private final DelegationTree delegations;
  private final Coordination coordination;
  private final Holdings holdings;
  private final MemberNames names;

  public Membership(
      OpenGroup open,
      GroupRows rows,
      Shares shares,
      Contexts contexts,
      DelegationTree delegations,
      Coordination coordination,
      Holdings holdings) {
    this.open = open;
    this.rows = rows;
    this.shares = shares;
    this.contexts = contexts;
    this.delegations = delegations;
    this.coordination = coordination;
    this.holdings = holdings;
    this.names = new MemberNames(open, rows);
  }

  /** Checks a CreateGroup against everything but the state. */
  public static Outcome checkFounding(Arrival arrival, CreateGroup request) {
    Outcome form =
        firstRefusal(
            Forms.name("group name", request.getName()),
            GroupSettings.check(
                GroupSettings.merged(GroupSettings.DEFAULTS, request.getSettings())));
    if (refuses(form)) return form;
    RulesVersion offered = arrival.readAs();
    if (RulesVersion.find(request.getRulesVersion()).filter(it -> !it.isAfter(offered)).isEmpty()) {
      return Refusal.RULES_UNKNOWN.of(offered.number());
    }
    String derived = GroupIds.of(arrival.op().author(), request.getName());
    if (derived.equals(arrival.op().groupId())) return applied();
    return Refusal.GROUP_ID_MISMATCH.of(derived);
  }

  public Outcome found(Author author, CreateGroup request) {
    Outcome check = checkFounding(author.arrival(), request);
    if (refuses(check)) return check;
    if (open.head().getFounded()) {
      return Refusal.GROUP_EXISTS.of(request.getName());
    }
    open.runUnder(RulesVersion.stored(request.getRulesVersion()));
    rows.put(
        Group.newBuilder()
            .setGroupId(open.groupId())
            .setName(request.getName())
            .setFounder(author.did())
            .setOwner(author.did())
            .setRulesVersion(open.version().number())
            .setSettings(GroupSettings.merged(GroupSettings.DEFAULTS, request.getSettings())));
    put(author.did(), Role.OWNER, Capabilities.ALL);
    open.head().setFounded(true).setCoordinatorSeenMs(open.nowMs());
    return applied();
  }

  /** Nothing stored is converted now, so the work is the same for a group of any size. */
  public Outcome upgrade(Author author) {
    RulesVersion offered = author.arrival().readAs();
    if (offered.isAfter(open.version())) {
      open.runUnder(offered);
      rows.put(rows.group().toBuilder().setRulesVersion(offered.number()));
    }
    return applied();
  }

  public Outcome add(KeyRights granter, AddMember request) {
    String did = request.getMember();
    String admin = granter.member().getDid();
    Outcome check =
        firstRefusal(
            Forms.did(did),
            Forms.range("role", request.getRoleValue(), 0, Role.OWNER_VALUE),
            checkForm(request.getCapabilitiesList()),
            shares.roomForRow(Share.MEMBERS, RowNames.MEMBERS + did, admin));
    if (refuses(check)) return check;
    if (request.getRole() == Role.OWNER || isOwner(did)) return ownerProtected();
    if (!granter.own().covers(request.getCapabilitiesList())) {
      return Refusal.GRANT_EXCEEDS_OWN.of();
    }
    Member.Builder member = withRights(did, request.getRole(), request.getCapabilitiesList());
    Outcome named = request.getName().isEmpty() ? applied() : names.give(member, request.getName());
    if (refuses(named)) return named;
    rows.put(GroupRow.newBuilder().setMember(member));
    shares.chargeRow(Share.MEMBERS, RowNames.MEMBERS + did, admin);
    review(did);
    return applied();
  }

  public Outcome name(Author author, NameMember request) {
    Member known = rows.member(request.getMember());
    if (known == null) return noMember(request.getMember());
    if (isOwner(known.getDid()) && !isOwner(author.did())) return Refusal.OWNER_NAMES_ITSELF.of();
    Member.Builder member = known.toBuilder();
    Outcome named = names.give(member, request.getName());
    if (!refuses(named)) rows.put(GroupRow.newBuilder().setMember(member));
    return named;
  }

  public Outcome remove(Author author, RemoveMember request) {
    String did = request.getMember();
    if (rows.member(did) == null) return noMember(did);
    if (isOwner(did)) return ownerProtected();
    if (!did.equals(author.did())) delegations.freeAllGivenTo(did);
    expel(did);
    return applied();
  }

  public Outcome transfer(Author author, TransferOwnership request) {
    String heir = request.getOwner();
    Outcome check = firstRefusal(Forms.did(heir), roomForNewcomer(heir));
    if (refuses(check)) return check;
    if (rows.listing(heir) == KeyListing.List.BLOCKED) {
      return Refusal.HEIR_BLOCKED.of(heir);
    }
    if (heir.equals(author.did())) return request.getLeave() ? ownerProtected() : applied();
    rows.put(rows.group().toBuilder().setOwner(heir));
    put(heir, Role.OWNER, Capabilities.ALL);
    put(author.did(), Role.ADMIN, Capabilities.ALL);
    if (request.getLeave()) expel(author.did());
    else review(author.did());
    return applied();
  }

  public Outcome updateSettings(UpdateSettings request) {
    Settings settings = GroupSettings.merged(rows.settings(), request.getSettings());
    Outcome check = GroupSettings.check(settings);
    if (refuses(check)) return check;
    boolean closes = settings.getAllowListOnly() && !rows.settings().getAllowListOnly();
    rows.put(rows.group().toBuilder().setSettings(settings));
    if (closes) {
      rows.withPrefix(RowNames.MEMBERS).forEach(row -> holdings.review(row.getMember().getDid()));
    }
    return applied();
  }

  public Outcome list(Author author, ListKey request) {
    String did = request.getDid();
    String row = RowNames.KEYS + did;
    Outcome form =
        firstRefusal(
            Forms.did(did),
            Forms.range("list", request.getListValue(), 0, KeyListing.List.ALLOWED_VALUE));
    if (refuses(form)) return form;
    boolean block = request.getList() == KeyListing.List.BLOCKED;
    if (block && isOwner(did)) return ownerProtected();
    if (request.getList() == KeyListing.List.UNLISTED) {
      rows.remove(row);
      shares.release(Share.LISTED_KEYS, row);
    } else {
      Outcome room = shares.roomForRow(Share.LISTED_KEYS, row, author.did());
      if (refuses(room)) return room;
      KeyListing.Builder listing = KeyListing.newBuilder().setDid(did).setList(request.getList());
      rows.put(GroupRow.newBuilder().setKeyListing(listing));
      shares.chargeRow(Share.LISTED_KEYS, row, author.did());
    }
    if (block) {
      delegations.freeAllGivenTo(did);
      delegations.revokeAllOf(did);
    }
    review(did);
    return applied();
  }

  /** The removal cascade. Every part of it goes through an index of what this member has. */
  void expel(String did) {
    names.free(did);
    rows.remove(RowNames.MEMBERS + did);
    shares.release(Share.MEMBERS, RowNames.MEMBERS + did);
    open.journal().countRemoval(contexts.leaveAll(did));
    delegations.revokeAllOf(did);
    holdings.review(did);
    coordination.handBack(did);
  }

  /**
   * Checks the group's one bound on members. With shares, no guest or heir takes another's place.
   */
  Outcome roomForNewcomer(String did) {
    return open.version().countsShares()
        ? applied()
        : rows.roomFor(RowNames.MEMBERS + did, "members");
  }

  static Outcome noMember(String did) {
    return Refusal.UNKNOWN_MEMBER.of(did);
  }

  /** Takes back what a key, and those who act through it, may no longer hold. */
  private void review(String did) {
    holdings.review(did);
    delegations.reviewAudiencesOf(did);
  }

  private void put(String did, Role role, List<Capability> capabilities) {
    rows.put(GroupRow.newBuilder().setMember(withRights(did, role, capabilities)));
  }

  private Member.Builder withRights(String did, Role role, List<Capability> capabilities) {
    Member known = rows.member(did);
    Member.Builder member = known == null ? Member.newBuilder().setDid(did) : known.toBuilder();
    return member.setRole(role).clearCapabilities().addAllCapabilities(capabilities);
  }

  private boolean isOwner(String did) {
    return rows.group().getOwner().equals(did);
  }

  private static Outcome ownerProtected() {
    return Refusal.OWNER_PROTECTED.of();
  }

  private Outcome checkForm(List<Capability> capabilities) {
    Outcome check =
        Forms.count("the number of capabilities", capabilities.size(), Bounds.CAPABILITIES);
    for (Capability capability : capabilities) {
      int prefixes = capability.getKindPrefixesCount();
      check =
          firstRefusal(
              check,
              Forms.range(
                  "ability",
                  capability.getAbilityValue(),
                  1,
                  Capabilities.abilities(open.version()).size()),
              Forms.count("the number of kind prefixes", prefixes, Bounds.KIND_PREFIXES));
      if (refuses(check)) return check;
      for (String prefix : capability.getKindPrefixesList()) {
        check = firstRefusal(check, Forms.kind(prefix));
      }
    }
    return check;
  }
}
