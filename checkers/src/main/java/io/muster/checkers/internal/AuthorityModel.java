package io.muster.checkers.internal;

import static io.muster.proto.Capability.Ability.CANCEL;
import static io.muster.proto.Capability.Ability.CLAIM;
import static io.muster.proto.Capability.Ability.COMPLETE;
import static io.muster.proto.Capability.Ability.PAUSE;
import static io.muster.proto.Capability.Ability.RETRY;
import static io.muster.proto.Capability.Ability.SCHEDULE;

import io.muster.ops.GroupIds;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Capability;
import io.muster.proto.Capability.Ability;
import io.muster.proto.Change;
import io.muster.proto.ClaimNext;
import io.muster.proto.Delegation;
import io.muster.proto.Graph;
import io.muster.proto.GraphTask;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.JoinContext;
import io.muster.proto.Schedule;
import io.muster.proto.ScheduleGraph;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The authority that each action takes, as one table. */
final class AuthorityModel {
  /** The kinds and the context of a job or a graph. */
  private record Place(List<String> kinds, String context) {}

  private final GroupModel group;
  private final Map<Place, Place> places = new HashMap<>();
  private final Map<String, Place> jobs = new HashMap<>();
  private final Map<String, Place> graphs = new HashMap<>();
  private final Map<String, String> reservedFor = new HashMap<>();

  AuthorityModel(GroupModel group) {
    this.group = group;
  }

  /** Notes where a job or a graph is, since actions name them by id alone. */
  void learn(Change change) {
    if (change.getJob().getCause() == JobChange.Cause.SCHEDULED) {
      Job job = change.getJob().getJob();
      Place place = new Place(List.of(job.getKind()), job.getContext());
      jobs.put(job.getJobId(), places.computeIfAbsent(place, shared -> shared));
    } else if (change.hasGraph()) {
      Graph graph = change.getGraph();
      graphs.put(graph.getGraphId(), new Place(graph.getKindsList(), graph.getContext()));
      reservedFor.put(graph.getGraphId(), graph.getReserved() ? graph.getScheduler() : "");
    }
  }

  boolean mayHold(Job held) {
    return may(held.getClaimer(), CLAIM, held.getKind(), held.getContext());
  }

  boolean isReservedForAnother(Job held) {
    String scheduler = reservedFor.getOrDefault(held.getGraphId(), "");
    return !scheduler.isEmpty() && !scheduler.equals(held.getClaimer());
  }

  /** Judges the changes that need no action of their own, such as a cron run or a late grant. */
  boolean permits(JobChange change) {
    Job job = change.getJob();
    return switch (change.getCause()) {
      case SCHEDULED -> may(job.getScheduler(), SCHEDULE, job.getKind(), job.getContext());
      case GRANTED ->
          mayHold(job)
              && !group.pauses.cover(job.getKind())
              && group.admits(job.getKind(), job.getClaimer());
      default -> true;
    };
  }

  boolean permits(Entry.Arrival arrival, Action action) {
    VerifiedOp op = arrival.op();
    String did = op.author();
    if (arrival.byService()
        && op.op().getActionsList().stream().allMatch(AuthorityModel::isChore)) {
      return true;
    }
    if (action.hasCreateGroup()) {
      return GroupIds.of(did, action.getCreateGroup().getName()).equals(op.groupId())
          && (!group.isFounded() || group.hasStanding(did));
    }
    if (action.hasJoin()) {
      return group.passesLists(did)
          && isUsable(action.getJoin().getTokensList(), leaf -> leaf.getAudience().equals(did));
    }
    if (action.getRemoveMember().getMember().equals(did)) {
      return group.isMember(did) && group.passesLists(did);
    }
    return group.hasStanding(did) && permitsMember(op, action);
  }

  private boolean permitsMember(VerifiedOp op, Action action) {
    String did = op.author();
    boolean admin = group.isAdmin(did);
    return switch (action.getActionCase()) {
      case TICK, NOOP, EXPIRE_WORK, YIELD_WORK -> true;
      case SCHEDULE_JOB ->
          may(
              did,
              SCHEDULE,
              action.getScheduleJob().getKind(),
              action.getScheduleJob().getContext());
      case CANCEL_JOB -> may(did, CANCEL, jobs.get(action.getCancelJob().getJobId()));
      case RETRY_JOB -> may(did, RETRY, jobs.get(action.getRetryJob().getJobId()));
      case SKIP_JOB -> may(did, CANCEL, jobs.get(action.getSkipJob().getJobId()));
      case PAUSE_KIND -> may(did, PAUSE, GroupModel.stem(action.getPauseKind().getKind()), "");
      case RESUME_KIND -> may(did, PAUSE, GroupModel.stem(action.getResumeKind().getKind()), "");
      case CLAIM_WORK -> may(did, CLAIM, jobs.get(action.getClaimWork().getJobId()));
      case REPORT_PROGRESS -> may(did, CLAIM, jobs.get(action.getReportProgress().getJobId()));
      case CLAIM_NEXT -> mayAsk(did, action.getClaimNext());
      case COMPLETE_JOB -> may(did, COMPLETE, jobs.get(action.getCompleteJob().getJobId()));
      case FAIL_JOB -> may(did, COMPLETE, jobs.get(action.getFailJob().getJobId()));
      case CREATE_ARTIFACT ->
          may(did, COMPLETE, jobs.get(action.getCreateArtifact().getSourceJob()));
      case SCHEDULE_GRAPH -> mayStart(did, action.getScheduleGraph());
      case CANCEL_GRAPH -> may(did, CANCEL, graphs.get(action.getCancelGraph().getGraphId()));
      case RETRY_GRAPH -> may(did, RETRY, graphs.get(action.getRetryGraph().getGraphId()));
      case SET_SCHEDULE -> {
        Schedule schedule = action.getSetSchedule().getSchedule();
        Schedule replaced = group.schedules.getOrDefault(schedule.getScheduleId(), schedule);
        yield mayManage(did, schedule) && mayManage(did, replaced);
      }
      case DELETE_SCHEDULE ->
          admin || mayManage(did, group.schedules.get(action.getDeleteSchedule().getScheduleId()));
      case PAUSE_SCHEDULE -> mayPause(did, action.getPauseSchedule().getScheduleId());
      case RESUME_SCHEDULE -> mayPause(did, action.getResumeSchedule().getScheduleId());
      case RUN_SCHEDULE ->
          mayManage(did, group.schedules.get(action.getRunSchedule().getScheduleId()));
      case NAME_MEMBER ->
          admin && (group.isOwner(did) || !group.isOwner(action.getNameMember().getMember()));
      case RECORD_DERIVATION -> group.coordinatorAt(op.stamp()).equals(did);
      case ROUTE_KIND, DESIGNATE_COORDINATOR, UPGRADE_GROUP -> group.isOwner(did);
      case TRANSFER_OWNERSHIP ->
          group.isOwner(did) && !group.isBlocked(action.getTransferOwnership().getOwner());
      case ADD_MEMBER -> admin && holds(did, action.getAddMember().getCapabilitiesList());
      case REMOVE_MEMBER, UPDATE_SETTINGS, CREATE_CONTEXT, DETACH_CONTEXT, SET_LIMIT, LIST_KEY ->
          admin;
      case JOIN_CONTEXT -> {
        JoinContext join = action.getJoinContext();
        boolean self = GroupModel.orElse(join.getMember(), did).equals(did);
        yield admin || (self && group.openContexts.contains(join.getContext()));
      }
      case LEAVE_CONTEXT -> {
        String leaver = GroupModel.orElse(action.getLeaveContext().getMember(), did);
        yield (admin || leaver.equals(did))
            && group.isIn(leaver, action.getLeaveContext().getContext());
      }
      case DELEGATE ->
          isUsable(action.getDelegate().getTokensList(), leaf -> leaf.getIssuer().equals(did));
      case REVOKE ->
          admin
              || group.delegations.chain(action.getRevoke()).stream()
                  .anyMatch(link -> link.getIssuer().equals(did));
      case CREATE_GROUP, JOIN, ACTION_NOT_SET -> false;
    };
  }

  private boolean mayAsk(String did, ClaimNext claim) {
    boolean withdraws = claim.getCount() == 0 && claim.getWaitMs() == 0;
    return withdraws || claim.getKindsList().stream().allMatch(it -> maySome(did, CLAIM, it));
  }

  private boolean mayStart(String did, ScheduleGraph graph) {
    if (graph.getPartCount() > 1) return maySome(did, SCHEDULE, "*");
    List<String> kinds = graph.getTasksList().stream().map(GraphTask::getKind).toList();
    return !kinds.isEmpty() && may(did, SCHEDULE, new Place(kinds, graph.getContext()));
  }

  boolean mayPause(String did, String scheduleId) {
    Schedule schedule = group.schedules.get(scheduleId);
    return group.isAdmin(did)
        || mayManage(did, schedule)
        || (schedule != null && may(did, PAUSE, schedule.getKind(), schedule.getContext()));
  }

  private boolean mayManage(String did, @Nullable Schedule schedule) {
    return schedule != null && may(did, SCHEDULE, schedule.getKind(), schedule.getContext());
  }

  private boolean may(String did, Ability ability, @Nullable Place place) {
    return place != null
        && place.kinds().stream().allMatch(kind -> may(did, ability, kind, place.context()));
  }

  boolean may(String did, Ability ability, String kind, String context) {
    return group.isIn(did, context) && reach(did, ability).anyMatch(kind::startsWith);
  }

  private boolean maySome(String did, Ability ability, String pattern) {
    String stem = GroupModel.stem(pattern);
    return reach(did, ability)
        .anyMatch(it -> stem.startsWith(it) || (pattern.endsWith("*") && it.startsWith(stem)));
  }

  /** Returns the prefixes of the kinds for which a key has an ability now. */
  private Stream<String> reach(String did, Ability ability) {
    if (!group.hasStanding(did)) return Stream.empty();
    List<String> reach = new ArrayList<>(prefixes(group.ownCapabilities(did), ability));
    for (Delegation delegation : group.inForce(did)) {
      for (String lent : prefixes(delegation.getCapabilitiesList(), ability)) {
        for (String held : prefixes(group.ownCapabilities(delegation.getRootIssuer()), ability)) {
          if (lent.startsWith(held)) reach.add(lent);
          if (held.startsWith(lent)) reach.add(held);
        }
      }
    }
    return reach.stream();
  }

  private boolean isUsable(List<String> tokens, Predicate<Delegation> isAuthors) {
    List<Delegation> chain = group.delegations.chain(tokens);
    if (chain.isEmpty() || !isAuthors.test(chain.get(0))) return false;
    Delegation root = chain.get(chain.size() - 1);
    return holds(root.getIssuer(), root.getCapabilitiesList())
        && chain.stream()
            .noneMatch(it -> group.delegations.hasEnded(it) || group.isBlocked(it.getIssuer()));
  }

  private boolean holds(String did, List<Capability> given) {
    for (Capability capability : given) {
      List<String> held = prefixes(group.ownCapabilities(did), capability.getAbility());
      for (String prefix : prefixes(List.of(capability), capability.getAbility())) {
        if (held.stream().noneMatch(prefix::startsWith)) return false;
      }
    }
    return true;
  }

  private static List<String> prefixes(List<Capability> capabilities, Ability ability) {
    boolean ofSchedulers = ability == CANCEL || ability == RETRY;
    return capabilities.stream()
        .filter(it -> it.getAbility() == ability || (ofSchedulers && it.getAbility() == SCHEDULE))
        .flatMap(
            it ->
                it.getKindPrefixesCount() == 0 ? Stream.of("") : it.getKindPrefixesList().stream())
        .toList();
  }

  private static boolean isChore(Action action) {
    return action.hasTick() || action.hasNoop() || action.hasExpireWork();
  }
}
