package io.muster.client;

import com.google.protobuf.ByteString;
import io.muster.client.internal.ConnectOptions;
import io.muster.client.internal.session.Session;
import io.muster.ops.GroupIds;
import io.muster.proto.Action;
import io.muster.proto.Capability;
import io.muster.proto.CreateGroup;
import io.muster.proto.GroupState;
import io.muster.proto.KeyListing;
import io.muster.proto.Limit;
import io.muster.proto.Member;
import io.muster.proto.Op;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.proto.Schedule;
import io.muster.proto.Settings;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.ZoneOffsets;
import io.muster.rules.internal.cron.CronAdvice;
import io.muster.rules.internal.group.NameRules;
import io.muster.rules.internal.roster.RunIds;
import io.muster.rules.internal.ucan.DelegationTokens;
import java.time.Duration;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;

/**
 * Changes group state. Each method waits for its receipt, and throws {@link RefusedException} if
 * the rules refuse the change.
 */
public final class GroupAdmin {
  private final Session session;
  private final Queries queries;
  private final ByteString stateHash;

  GroupAdmin(Session session, Queries queries, ByteString stateHash) {
    this.session = session;
    this.queries = queries;
    this.stateHash = stateHash;
  }

  /** Returns an admin whose changes get STALE_STATE_HASH unless the group has this state hash. */
  public GroupAdmin expecting(ByteString stateHash) {
    return new GroupAdmin(session, queries, stateHash);
  }

  /**
   * Reads the group and makes one change that holds only if nobody else changed the group since. On
   * a conflict it reads again and calls {@code change} again, up to {@code attempts} times in all.
   *
   * @param change decides from the state, and makes its change through the admin that it is given
   */
  public Receipt update(int attempts, BiFunction<GroupState, GroupAdmin, Receipt> change) {
    for (int attempt = 1; ; attempt++) {
      GroupState state = queries.state();
      try {
        return change.apply(state, expecting(state.getGroup().getStateHash()));
      } catch (RefusedException e) {
        if (e.reason() != Reason.STALE_STATE_HASH || attempt >= attempts) throw e;
      }
    }
  }

  /**
   * Founds the group, under the newest rules that the service offers. Its id must be {@link
   * GroupIds#of} this key and that name.
   */
  public Receipt create(String name) {
    return create(name, Settings.getDefaultInstance());
  }

  /** Founds the group with settings other than the defaults. */
  public Receipt create(String name, Settings settings) {
    CreateGroup.Builder group = CreateGroup.newBuilder().setName(name).setSettings(settings);
    // A service refuses a version that it does not offer, and keeps nothing of the op.
    for (int version = RulesVersion.NEWEST.number(); ; version--) {
      group.setRulesVersion(version);
      try {
        return apply(a -> a.setCreateGroup(group));
      } catch (RefusedException e) {
        if (e.reason() != Reason.UNSUPPORTED_VERSION || version == RulesVersion.V1.number())
          throw e;
      }
    }
  }

  /**
   * Moves the group to the newest version of the rules that the service offers. Only the owner may,
   * and there is no way back.
   */
  public Receipt upgrade() {
    return apply(Action.Builder::getUpgradeGroupBuilder);
  }

  /** Changes the settings that are set in the message, and keeps the others. */
  public Receipt updateSettings(Settings settings) {
    return apply(a -> a.getUpdateSettingsBuilder().setSettings(settings));
  }

  /** Adds a plain member, or replaces the role and capabilities of one. See {@link Rights}. */
  public Receipt addMember(String did, List<Capability> capabilities) {
    return addMember(did, Member.Role.MEMBER, capabilities);
  }

  /** Adds a member with a role, or replaces the role and capabilities of one. */
  public Receipt addMember(String did, Member.Role role, List<Capability> capabilities) {
    return apply(
        a -> a.getAddMemberBuilder().setMember(did).setRole(role).addAllCapabilities(capabilities));
  }

  /**
   * Names a member for people, or with "" takes its name away. No two members can have names that
   * look alike. Only the owner may name the owner.
   */
  public Receipt nameMember(String did, String name) {
    return apply(a -> a.getNameMemberBuilder().setMember(did).setName(NameRules.composed(name)));
  }

  /** Removes a member with its contexts, delegations and leases. */
  public Receipt removeMember(String did) {
    return apply(a -> a.getRemoveMemberBuilder().setMember(did));
  }

  /** Removes this key from the group. */
  public Receipt leave() {
    return removeMember(session.options().key().did());
  }

  /** Makes another key the owner. This one stays as an admin unless it is to leave. */
  public Receipt transferOwnership(String did, boolean leave) {
    return apply(a -> a.getTransferOwnershipBuilder().setOwner(did).setLeave(leave));
  }

  /** Puts a key on the block list or the allow list, or takes it off. */
  public Receipt listKey(String did, KeyListing.List list) {
    return apply(a -> a.getListKeyBuilder().setDid(did).setList(list));
  }

  /** Creates a context with this key in it. Members may join an open one by themselves. */
  public Receipt createContext(String name, boolean open) {
    return apply(a -> a.getCreateContextBuilder().setName(name).setOpen(open));
  }

  /** Puts a member, which may be this key, in a context. */
  public Receipt joinContext(String context, String did) {
    return apply(a -> a.getJoinContextBuilder().setContext(context).setMember(did));
  }

  /** Takes a member, which may be this key, out of a context. */
  public Receipt leaveContext(String context, String did) {
    return apply(a -> a.getLeaveContextBuilder().setContext(context).setMember(did));
  }

  /** Closes a context that has no unfinished job. */
  public Receipt detachContext(String context) {
    return apply(a -> a.getDetachContextBuilder().setContext(context));
  }

  /**
   * Lends some of this member's capabilities to another key for a time.
   *
   * @return the token with which that key calls {@link #join}
   */
  public String delegate(String did, List<Capability> capabilities, Duration validity) {
    return delegate(did, capabilities, validity, "");
  }

  /**
   * Passes on some of what this key was lent. The new token ends no later than its parent.
   *
   * @param parentToken the token that this key joined with
   */
  public String delegate(
      String did, List<Capability> capabilities, Duration validity, String parentToken) {
    List<String> tokens = new ArrayList<>(links(parentToken));
    ConnectOptions options = session.options();
    long expiresMs = session.time().nowMs() + validity.toMillis();
    String parent = tokens.isEmpty() ? null : tokens.get(0);
    tokens.add(
        0,
        DelegationTokens.issue(
            options.key(), options.groupId(), did, capabilities, 0, expiresMs, parent));
    apply(a -> a.getDelegateBuilder().addAllTokens(tokens));
    return String.join(",", tokens);
  }

  /** Takes up a delegation to this key, which becomes a member if it is not one. */
  public Receipt join(String token) {
    return apply(a -> a.getJoinBuilder().addAllTokens(links(token)));
  }

  /** Ends a delegation, given by its token or its id, and all that were made from it. */
  public Receipt revoke(String tokenOrId) {
    return tokenOrId.contains(".")
        ? apply(a -> a.getRevokeBuilder().addAllTokens(links(tokenOrId)))
        : apply(a -> a.getRevokeBuilder().setDelegationId(tokenOrId.strip()));
  }

  /** Lets only one key claim a kind, or the kinds under a prefix such as {@code gpu.*}. */
  public Receipt route(String kind, String did) {
    if (did.isEmpty()) throw new IllegalArgumentException("a route needs a key; see clearRoute");
    return apply(a -> a.getRouteKindBuilder().setKind(kind).setRoute(did));
  }

  /** Opens a routed kind to every member that may claim it. */
  public Receipt clearRoute(String kind) {
    return apply(a -> a.getRouteKindBuilder().setKind(kind));
  }

  /** Names the one key that may record derivations. */
  public Receipt designateCoordinator(String did) {
    return apply(a -> a.getDesignateCoordinatorBuilder().setCoordinator(did));
  }

  /** Stops the grants of a kind, or of those under a prefix such as {@code gpu.*}. */
  public Receipt pause(String kind) {
    return apply(a -> a.getPauseKindBuilder().setKind(kind));
  }

  /** Pauses a kind for a time. */
  public Receipt pause(String kind, Duration time) {
    if (time.toMillis() < 1) throw new IllegalArgumentException("a pause lasts at least 1 ms");
    return apply(a -> a.getPauseKindBuilder().setKind(kind).setDurationMs(time.toMillis()));
  }

  /** Ends the pause of exactly this kind or prefix, if it has one. */
  public Receipt resume(String kind) {
    return apply(a -> a.getResumeKindBuilder().setKind(kind));
  }

  /**
   * Puts something that this key derived, of at most 256 KiB, on the audit log. Only the
   * coordinator may. {@link Queries#derivations} reads it back.
   */
  public Receipt recordDerivation(String name, byte[] content) {
    return apply(
        a -> a.getRecordDerivationBuilder().setName(name).setContent(ByteString.copyFrom(content)));
  }

  /**
   * Sets or replaces the caps of a kind or key across all workers, and how its jobs take turns. A
   * limit that sets nothing removes it.
   */
  public Receipt setLimit(Limit limit) {
    return apply(a -> a.getSetLimitBuilder().setLimit(limit));
  }

  /**
   * Creates or replaces a schedule that submits a job at each time that the expression matches.
   *
   * @param cron as for crontab, Quartz or Spring, with 0 and 7 for Sunday. For a group on version 1
   *     of the rules it is rewritten in that version's syntax, where it can be.
   */
  public Receipt schedule(String scheduleId, String cron, ZoneId zone, JobRequest job) {
    return schedule(scheduleId, cron, zone, job, Schedule.Overlap.ALLOW);
  }

  /** Does the same, and with {@code SKIP} leaves a run out while an earlier one is unfinished. */
  public Receipt schedule(
      String scheduleId, String cron, ZoneId zone, JobRequest job, Schedule.Overlap overlap) {
    Schedule.Builder schedule = job.asSchedule().setOverlap(overlap);
    long nowMs = session.time().nowMs();
    boolean wide = session.rulesVersion().readsWideCron();
    schedule
        .setScheduleId(scheduleId)
        .setCron(wide ? cron : CronAdvice.forFirstVersion(cron, nowMs))
        .setTimeZone(zone.getId())
        .addAllOffsets(ZoneOffsets.of(zone, nowMs));
    try {
      return apply(a -> a.getSetScheduleBuilder().setSchedule(schedule));
    } catch (RefusedException e) {
      // Only version 1 gives a refusal no code.
      if (e.reason() != Reason.MALFORMED_CRON || !e.receipt().getCode().isEmpty()) throw e;
      String why = CronAdvice.whyFirstVersionRefuses(cron, nowMs);
      throw new RefusedException(e.receipt().toBuilder().setDetail(why).build());
    }
  }

  /** Stops a schedule's timed runs until it is resumed. Setting it again leaves it paused. */
  public Receipt pauseSchedule(String scheduleId) {
    return apply(a -> a.getPauseScheduleBuilder().setScheduleId(scheduleId));
  }

  /** Lets a schedule go on from now. The runs that it missed are not made up for. */
  public Receipt resumeSchedule(String scheduleId) {
    return apply(a -> a.getResumeScheduleBuilder().setScheduleId(scheduleId));
  }

  /**
   * Submits one run of a schedule now, as this key's job, even if the schedule is paused.
   *
   * @return the job's id, or nothing while the op waits in an outbox
   */
  public Optional<String> runSchedule(String scheduleId) {
    return RunIds.byHand(
        scheduleId, apply(a -> a.getRunScheduleBuilder().setScheduleId(scheduleId)));
  }

  /** Deletes a schedule. The jobs that it has submitted stay. */
  public Receipt deleteSchedule(String scheduleId) {
    return apply(a -> a.getDeleteScheduleBuilder().setScheduleId(scheduleId));
  }

  /** Applies any group action, in an op that cites the group's heads. */
  public Receipt apply(Action action) {
    // These are judged by their stamps, so one from a slow clock would change nothing.
    if (action.hasRouteKind() || action.hasDesignateCoordinator() || action.hasRecordDerivation())
      session.time().nowMs();
    Op.Builder envelope = Op.newBuilder().setStateHash(stateHash);
    if (!action.hasCreateGroup()) envelope.addAllParents(heads());
    return Muster.await(session.sender().send(action, envelope));
  }

  private Receipt apply(Consumer<Action.Builder> fill) {
    Action.Builder action = Action.newBuilder();
    fill.accept(action);
    return apply(action.build());
  }

  /** A key that cannot read the heads cites none, and the service merges what that leaves. */
  private List<String> heads() {
    if (!session.canQuery()) return List.of();
    try {
      return session.headsToCite(queries.state().getGroup());
    } catch (RequestException e) {
      return List.of();
    }
  }

  private static List<String> links(String token) {
    return token.isBlank() ? List.of() : List.of(token.replaceAll("\\s", "").split(",", -1));
  }
}
