package io.muster.checkers.internal;

import static java.util.Objects.requireNonNull;

import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Capability;
import io.muster.proto.Capability.Ability;
import io.muster.proto.Delegation;
import io.muster.proto.GroupRow;
import io.muster.proto.Hlc;
import io.muster.proto.KeyListing;
import io.muster.proto.Limit;
import io.muster.proto.Member;
import io.muster.proto.Schedule;
import io.muster.proto.Settings;
import io.muster.proto.Stamp;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Who holds what in a group, worked out from its applied actions in the plainest way: no index, no
 * cache, and no revocation passed down ahead of time.
 */
final class GroupModel {
  private static final List<Capability> EVERYTHING =
      Stream.of(Ability.READ, Ability.SCHEDULE, Ability.CLAIM, Ability.COMPLETE)
          .map(ability -> Capability.newBuilder().setAbility(ability).build())
          .toList();

  /** What one member has. */
  private static final class Seat {
    boolean admin;
    String name = "";
    List<Capability> own = List.of();
    final Set<String> delegationIds = new HashSet<>();
    final Set<String> contexts = new HashSet<>();

    boolean isGuest() {
      return !admin && own.isEmpty();
    }
  }

  final Map<String, Schedule> schedules = new HashMap<>();
  final Map<String, String> schedulePausers = new HashMap<>();
  final Set<String> openContexts = new HashSet<>();
  final DelegationModel delegations;
  private final Set<String> contexts = new HashSet<>();
  private final Set<String> detachedContexts = new HashSet<>();
  private final Map<List<Object>, Limit> limits = new HashMap<>();

  final PauseModel pauses = new PauseModel();
  private final Map<String, Seat> seats = new HashMap<>();
  private final Map<String, KeyListing.List> listings = new HashMap<>();
  private final Map<String, NavigableMap<Stamp, String>> routes = new HashMap<>();
  private final NavigableMap<Stamp, String> coordinators = new TreeMap<>(HybridClock.STAMP_ORDER);
  private String owner = "";
  private int rulesVersion;
  private boolean allowListOnly;

  GroupModel(String groupId) {
    this.delegations = new DelegationModel(groupId);
  }

  void apply(VerifiedOp op, Action action, Hlc groupClock) {
    String author = op.author();
    switch (action.getActionCase()) {
      case CREATE_GROUP -> {
        crown(author);
        rulesVersion = Math.max(1, action.getCreateGroup().getRulesVersion());
        configure(action.getCreateGroup().getSettings());
      }
      case UPGRADE_GROUP -> rulesVersion = 2;
      case UPDATE_SETTINGS -> configure(action.getUpdateSettings().getSettings());
      case ADD_MEMBER -> {
        Seat seat = seat(action.getAddMember().getMember());
        seat.admin = action.getAddMember().getRole() == Member.Role.ADMIN;
        seat.own = action.getAddMember().getCapabilitiesList();
        seat.name = orElse(action.getAddMember().getName(), seat.name);
      }
      case NAME_MEMBER ->
          seat(action.getNameMember().getMember()).name = action.getNameMember().getName();
      case REMOVE_MEMBER -> remove(action.getRemoveMember().getMember(), groupClock);
      case TRANSFER_OWNERSHIP -> {
        crown(action.getTransferOwnership().getOwner());
        if (action.getTransferOwnership().getLeave()) remove(author, groupClock);
      }
      case LIST_KEY -> {
        String did = action.getListKey().getDid();
        listings.put(did, action.getListKey().getList());
        if (isBlocked(did)) delegations.revokeAllOf(did);
      }
      case CREATE_CONTEXT -> {
        contexts.add(action.getCreateContext().getName());
        seat(author).contexts.add(action.getCreateContext().getName());
        if (action.getCreateContext().getOpen()) {
          openContexts.add(action.getCreateContext().getName());
        }
      }
      case JOIN_CONTEXT ->
          seat(orElse(action.getJoinContext().getMember(), author))
              .contexts
              .add(action.getJoinContext().getContext());
      case LEAVE_CONTEXT ->
          seat(orElse(action.getLeaveContext().getMember(), author))
              .contexts
              .remove(action.getLeaveContext().getContext());
      case DETACH_CONTEXT -> {
        detachedContexts.add(action.getDetachContext().getContext());
        seats.values().forEach(it -> it.contexts.removeAll(detachedContexts));
      }
      case SET_LIMIT -> {
        Limit limit = action.getSetLimit().getLimit();
        boolean ofTurns = limit.getFair() || limit.getOrdered() || limit.getWeight() != 0;
        if (limit.getConcurrency() == 0 && limit.getRate() == 0 && !ofTurns)
          limits.remove(nameOf(limit));
        else limits.put(nameOf(limit), limit);
      }
      case PAUSE_KIND -> pauses.pause(author, action.getPauseKind());
      case RESUME_KIND -> pauses.resume(action.getResumeKind().getKind());
      case DELEGATE -> delegations.record(action.getDelegate().getTokensList());
      case JOIN -> {
        seat(author).delegationIds.removeIf(delegations::isOver);
        seat(author).delegationIds.add(delegations.record(action.getJoin().getTokensList()));
      }
      case REVOKE -> delegations.revoke(action.getRevoke());
      case ROUTE_KIND -> {
        var stamped =
            routes.computeIfAbsent(
                action.getRouteKind().getKind(), kind -> new TreeMap<>(HybridClock.STAMP_ORDER));
        // A route from before log time went back gives way to any other.
        if (!stamped.isEmpty() && isAhead(stamped.lastKey(), groupClock)) stamped.clear();
        stamped.put(op.stamp(), action.getRouteKind().getRoute());
      }
      case DESIGNATE_COORDINATOR ->
          coordinators.put(op.stamp(), action.getDesignateCoordinator().getCoordinator());
      case SET_SCHEDULE -> {
        Schedule schedule = action.getSetSchedule().getSchedule();
        schedules.put(
            schedule.getScheduleId(),
            schedule.toBuilder().setAuthor(author).clearNextRunMs().clearPause().build());
      }
      case PAUSE_SCHEDULE ->
          schedulePausers.putIfAbsent(action.getPauseSchedule().getScheduleId(), author);
      case RESUME_SCHEDULE -> schedulePausers.remove(action.getResumeSchedule().getScheduleId());
      case DELETE_SCHEDULE -> {
        schedules.remove(action.getDeleteSchedule().getScheduleId());
        schedulePausers.remove(action.getDeleteSchedule().getScheduleId());
      }
      default -> {}
    }
  }

  /** Log time has gone back. Of the coordinators named since, the last holds from now on. */
  void redateCoordinators(Hlc groupClock) {
    if (coordinators.isEmpty() || !isAhead(coordinators.lastKey(), groupClock)) return;
    String last = coordinators.lastEntry().getValue();
    coordinators.keySet().removeIf(stamp -> isAhead(stamp, groupClock));
    coordinators.put(Stamp.newBuilder().setHlc(groupClock).build(), last);
  }

  /** Drops a delegation that retention removed, and the guest that had nothing else. */
  void forget(Delegation delegation, Hlc groupClock) {
    delegations.forget(delegation.getDelegationId());
    Seat seat = seats.get(delegation.getAudience());
    if (seat == null || !seat.delegationIds.remove(delegation.getDelegationId())) return;
    if (seat.isGuest() && seat.delegationIds.isEmpty()) {
      remove(delegation.getAudience(), groupClock);
    }
  }

  /** Returns whether the applied actions leave the group with this row. */
  boolean has(GroupRow row) {
    return switch (row.getRowCase()) {
      case GROUP ->
          isOwner(row.getGroup().getOwner()) && row.getGroup().getRulesVersion() == rulesVersion;
      case MEMBER -> has(row.getMember());
      case CONTEXT -> {
        String name = row.getContext().getName();
        yield contexts.contains(name)
            && row.getContext().getDetached() == detachedContexts.contains(name);
      }
      case CONTEXT_MEMBER ->
          isIn(row.getContextMember().getMember(), row.getContextMember().getContext());
      case DELEGATION -> delegations.has(row.getDelegation());
      case ROUTE ->
          routes.containsKey(row.getRoute().getKind())
              && target(row.getRoute().getKind()).equals(row.getRoute().getRoute());
      case PAUSE -> pauses.has(row.getPause());
      case LIMIT -> limits.containsValue(row.getLimit());
      case SCHEDULE -> has(row.getSchedule());
      case KEY_LISTING ->
          listings.get(row.getKeyListing().getDid()) == row.getKeyListing().getList();
      case ROW_NOT_SET -> false;
    };
  }

  /** Returns whether the most specific limit that orders a key is of some sort. */
  boolean orders(String key, Predicate<Limit> sort) {
    return limits.values().stream()
        .filter(it -> it.getOrdered() && matches(it.getName(), key))
        .max(
            Comparator.comparing((Limit it) -> stem(it.getName()).length())
                .thenComparing(it -> it.getName().equals(key)))
        .filter(sort)
        .isPresent();
  }

  boolean isFounded() {
    return !owner.isEmpty();
  }

  boolean isOwner(String did) {
    return owner.equals(did);
  }

  boolean isAdmin(String did) {
    return seats.containsKey(did) && seat(did).admin;
  }

  boolean isMember(String did) {
    return seats.containsKey(did);
  }

  boolean isIn(String did, String context) {
    return context.isEmpty() || (isMember(did) && seat(did).contexts.contains(context));
  }

  boolean isInEveryContext(String did) {
    return contexts.stream().allMatch(context -> isIn(did, context));
  }

  boolean isBlocked(String did) {
    return listings.get(did) == KeyListing.List.BLOCKED;
  }

  boolean passesLists(String did) {
    if (isBlocked(did)) return false;
    return !allowListOnly || isOwner(did) || listings.get(did) == KeyListing.List.ALLOWED;
  }

  /** Returns whether a key may do anything at all. A guest needs a delegation in force. */
  boolean hasStanding(String did) {
    if (!isMember(did) || !passesLists(did)) return false;
    Seat seat = seat(did);
    return !seat.isGuest() || seat.delegationIds.isEmpty() || !inForce(did).isEmpty();
  }

  List<Capability> ownCapabilities(String did) {
    if (!isMember(did) || !passesLists(did)) return List.of();
    if (!isAdmin(did) || rulesVersion == 1) return seat(did).own;
    Capability pause = Capability.newBuilder().setAbility(Capability.Ability.PAUSE).build();
    return Stream.concat(seat(did).own.stream(), Stream.of(pause)).toList();
  }

  List<Delegation> inForce(String did) {
    return delegations.inForce(seat(did).delegationIds);
  }

  /** Returns whether the routes let a key claim a kind. */
  boolean admits(String kind, String did) {
    return routes.keySet().stream()
        .filter(it -> matches(it, kind))
        .sorted(Comparator.comparing(it -> it.equals(kind) ? Integer.MIN_VALUE : -it.length()))
        .map(this::target)
        .filter(target -> !target.isEmpty())
        .findFirst()
        .orElse(did)
        .equals(did);
  }

  String coordinator() {
    return coordinators.isEmpty() ? owner : coordinatorAt(coordinators.lastKey());
  }

  String coordinatorAt(Stamp stamp) {
    var designation = coordinators.floorEntry(stamp);
    return designation == null ? owner : orElse(designation.getValue(), owner);
  }

  static String stem(String pattern) {
    return pattern.replace("*", "");
  }

  /** Returns the key that a field names, where an empty one stands for another. */
  static String orElse(String did, String fallback) {
    return did.isEmpty() ? fallback : did;
  }

  static List<Object> nameOf(Limit limit) {
    return List.of(limit.getScope(), limit.getName());
  }

  private boolean has(Member member) {
    String did = member.getDid();
    Member.Role role = isAdmin(did) ? Member.Role.ADMIN : Member.Role.MEMBER;
    return isMember(did)
        && member.getRole() == (isOwner(did) ? Member.Role.OWNER : role)
        && member.getCapabilitiesList().equals(seat(did).own)
        && member.getName().equals(seat(did).name)
        && !isShared(member.getName());
  }

  private boolean isShared(String name) {
    return !name.isEmpty()
        && seats.values().stream().filter(seat -> seat.name.equalsIgnoreCase(name)).count() > 1;
  }

  private boolean has(Schedule schedule) {
    return schedules.containsValue(schedule.toBuilder().clearPause().build())
        && schedule
            .getPause()
            .getAuthor()
            .equals(schedulePausers.getOrDefault(schedule.getScheduleId(), ""));
  }

  private String target(String pattern) {
    return requireNonNull(routes.get(pattern)).lastEntry().getValue();
  }

  private void crown(String did) {
    owner = did;
    seat(did).admin = true;
    seat(did).own = EVERYTHING;
  }

  private void configure(Settings settings) {
    if (settings.hasAllowListOnly()) allowListOnly = settings.getAllowListOnly();
  }

  private void remove(String did, Hlc groupClock) {
    seats.remove(did);
    delegations.revokeAllOf(did);
    if (!coordinators.isEmpty() && coordinators.lastEntry().getValue().equals(did)) {
      coordinators.put(Stamp.newBuilder().setHlc(groupClock).build(), "");
    }
  }

  private Seat seat(String did) {
    return seats.computeIfAbsent(did, key -> new Seat());
  }

  static boolean matches(String pattern, String name) {
    return pattern.equals(name) || (pattern.endsWith("*") && name.startsWith(stem(pattern)));
  }

  private static boolean isAhead(Stamp stamp, Hlc groupClock) {
    return HybridClock.ORDER.compare(stamp.getHlc(), groupClock) > 0;
  }
}
