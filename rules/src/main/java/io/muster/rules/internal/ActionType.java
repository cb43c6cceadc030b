package io.muster.rules.internal;

import static io.muster.rules.internal.RulesVersion.V1;
import static io.muster.rules.internal.RulesVersion.V2;
import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.proto.Action;
import io.muster.proto.Outcome;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.step.Author;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;

/**
 * The one declaration of each action: since which version it exists, who may send it, whether it is
 * a group action, and its rule. An action of the schema that is missing here does not compile.
 */
public final class ActionType {
  /** Who may send an action at all. Its rule then checks the rights that depend on its content. */
  enum Who {
    MEMBER_OR_SERVICE,
    MEMBER,
    /** Any key that the key lists let in. */
    ANY_KEY,
    /** An admin, or the member that the action names. */
    ADMIN_OR_SUBJECT,
    ADMIN,
    OWNER
  }

  interface Rule {
    Outcome apply(GroupRules rules, Author by, Action action);
  }

  private static final Map<Action.ActionCase, ActionType> TYPES =
      new EnumMap<>(Action.ActionCase.class);

  static {
    for (Action.ActionCase name : Action.ActionCase.values()) TYPES.put(name, declare(name));
  }

  final RulesVersion since;
  final Who who;
  private final boolean groupAction;
  private final Rule rule;

  private ActionType(RulesVersion since, Who who, boolean groupAction, Rule rule) {
    this.since = since;
    this.who = who;
    this.groupAction = groupAction;
    this.rule = rule;
  }

  /** Returns whether an action changes group state, and so stands alone in its op. */
  public static boolean isGroupAction(Action action) {
    return of(action).groupAction;
  }

  /** Returns whether the service's keys, founders or offer can decide what an action does. */
  public static boolean dependsOnTheService(Action action) {
    return of(action).who == Who.MEMBER_OR_SERVICE
        || action.hasCreateGroup()
        || action.hasUpgradeGroup();
  }

  static ActionType of(Action action) {
    return Objects.requireNonNull(TYPES.get(action.getActionCase()));
  }

  Outcome apply(GroupRules rules, Author by, Action action) {
    return rule.apply(rules, by, action);
  }

  private static ActionType declare(Action.ActionCase name) {
    return switch (name) {
      case SCHEDULE_JOB ->
          work(
              V1,
              (rules, by, action) ->
                  rules.roster.scheduling().schedule(by.did(), action.getScheduleJob(), ""));
      case CLAIM_WORK ->
          work(V1, (rules, by, action) -> rules.roster.contests().claim(by, action.getClaimWork()));
      case CLAIM_NEXT ->
          work(
              V1,
              (rules, by, action) -> rules.roster.dispatch().claimNext(by, action.getClaimNext()));
      case COMPLETE_JOB ->
          work(
              V1,
              (rules, by, action) -> rules.roster.leases().complete(by, action.getCompleteJob()));
      case FAIL_JOB ->
          work(V1, (rules, by, action) -> rules.roster.leases().fail(by, action.getFailJob()));
      case YIELD_WORK ->
          work(
              V1, (rules, by, action) -> rules.roster.leases().giveBack(by, action.getYieldWork()));
      case EXPIRE_WORK ->
          chore(
              V1, (rules, by, action) -> rules.roster.leases().expire(by, action.getExpireWork()));
      case REPORT_PROGRESS ->
          work(
              V1,
              (rules, by, action) -> rules.roster.leases().report(by, action.getReportProgress()));
      case CANCEL_JOB ->
          work(
              V1,
              (rules, by, action) -> rules.roster.scheduling().cancel(by, action.getCancelJob()));
      case RETRY_JOB ->
          work(
              V1, (rules, by, action) -> rules.roster.scheduling().retry(by, action.getRetryJob()));
      case SKIP_JOB ->
          work(V2, (rules, by, action) -> rules.roster.ordering().skip(by, action.getSkipJob()));
      case CREATE_ARTIFACT ->
          work(
              V1,
              (rules, by, action) ->
                  rules.roster.artifacts().create(by, action.getCreateArtifact()));
      case RECORD_DERIVATION ->
          work(
              V1,
              (rules, by, action) ->
                  rules.coordination.recordDerivation(by, action.getRecordDerivation()));
      case TICK, NOOP -> chore(V1, (rules, by, action) -> applied());
      case SCHEDULE_GRAPH ->
          work(V1, (rules, by, action) -> rules.graphRules.schedule(by, action.getScheduleGraph()));
      case CANCEL_GRAPH ->
          work(V1, (rules, by, action) -> rules.graphRules.cancel(by, action.getCancelGraph()));
      case RETRY_GRAPH ->
          work(V1, (rules, by, action) -> rules.graphRules.retry(by, action.getRetryGraph()));
      case CREATE_GROUP ->
          group(
              V1,
              Who.MEMBER,
              (rules, by, action) -> rules.membership.found(by, action.getCreateGroup()));
      case UPGRADE_GROUP ->
          group(V2, Who.OWNER, (rules, by, action) -> rules.membership.upgrade(by));
      case ADD_MEMBER ->
          group(
              V1,
              Who.ADMIN,
              widening(
                  (rules, by, action) ->
                      rules.membership.add(rules.authority.of(by.did()), action.getAddMember())));
      case REMOVE_MEMBER ->
          group(
              V1,
              Who.ADMIN_OR_SUBJECT,
              (rules, by, action) -> rules.membership.remove(by, action.getRemoveMember()));
      case TRANSFER_OWNERSHIP ->
          group(
              V1,
              Who.OWNER,
              widening(
                  (rules, by, action) ->
                      rules.membership.transfer(by, action.getTransferOwnership())));
      case UPDATE_SETTINGS ->
          group(
              V1,
              Who.ADMIN,
              widening(
                  (rules, by, action) ->
                      rules.membership.updateSettings(action.getUpdateSettings())));
      case CREATE_CONTEXT ->
          group(
              V1,
              Who.ADMIN,
              (rules, by, action) -> rules.contexts.create(by, action.getCreateContext()));
      case JOIN_CONTEXT ->
          group(
              V1,
              Who.MEMBER,
              widening((rules, by, action) -> rules.contexts.join(by, action.getJoinContext())));
      case LEAVE_CONTEXT ->
          group(
              V1,
              Who.ADMIN_OR_SUBJECT,
              (rules, by, action) -> rules.contexts.leave(by, action.getLeaveContext()));
      case DETACH_CONTEXT ->
          group(
              V1,
              Who.ADMIN,
              (rules, by, action) -> rules.contexts.detach(action.getDetachContext()));
      case DELEGATE ->
          group(
              V1,
              Who.MEMBER,
              (rules, by, action) -> rules.delegations.delegate(by, action.getDelegate()));
      case JOIN ->
          group(
              V1,
              Who.ANY_KEY,
              widening((rules, by, action) -> rules.delegations.join(by, action.getJoin())));
      case REVOKE ->
          group(
              V1,
              Who.MEMBER,
              (rules, by, action) -> rules.delegations.revoke(by, action.getRevoke()));
      case ROUTE_KIND ->
          group(
              V1,
              Who.OWNER,
              widening((rules, by, action) -> rules.coordination.route(by, action.getRouteKind())));
      case DESIGNATE_COORDINATOR ->
          group(
              V1,
              Who.OWNER,
              (rules, by, action) ->
                  rules.coordination.designate(by, action.getDesignateCoordinator()));
      case SET_LIMIT ->
          group(
              V1,
              Who.ADMIN,
              widening(
                  (rules, by, action) -> rules.roster.limitRules().set(by, action.getSetLimit())));
      case PAUSE_KIND ->
          group(
              V2,
              Who.MEMBER,
              (rules, by, action) -> rules.roster.pauses().pause(by, action.getPauseKind()));
      case RESUME_KIND ->
          group(
              V2,
              Who.MEMBER,
              (rules, by, action) -> rules.roster.pauses().resume(by, action.getResumeKind()));
      case SET_SCHEDULE ->
          group(
              V1,
              Who.MEMBER,
              (rules, by, action) -> rules.roster.schedules().set(by, action.getSetSchedule()));
      case DELETE_SCHEDULE ->
          group(
              V1,
              Who.MEMBER,
              (rules, by, action) ->
                  rules.roster.schedules().delete(by, action.getDeleteSchedule()));
      case PAUSE_SCHEDULE ->
          group(
              V2,
              Who.MEMBER,
              (rules, by, action) -> rules.roster.schedules().pause(by, action.getPauseSchedule()));
      case RESUME_SCHEDULE ->
          group(
              V2,
              Who.MEMBER,
              (rules, by, action) ->
                  rules.roster.schedules().resume(by, action.getResumeSchedule()));
      case RUN_SCHEDULE ->
          group(
              V2,
              Who.MEMBER,
              (rules, by, action) -> rules.roster.schedules().run(by, action.getRunSchedule()));
      case NAME_MEMBER ->
          group(
              V2,
              Who.ADMIN,
              (rules, by, action) -> rules.membership.name(by, action.getNameMember()));
      case LIST_KEY ->
          group(
              V1,
              Who.ADMIN,
              widening((rules, by, action) -> rules.membership.list(by, action.getListKey())));
      case ACTION_NOT_SET -> work(V1, (rules, by, action) -> Refusal.UNKNOWN_ACTION.of());
    };
  }

  /** An action on jobs. It may share its op with others, and its rule checks the capabilities. */
  private static ActionType work(RulesVersion since, Rule rule) {
    return new ActionType(since, Who.MEMBER, false, rule);
  }

  /** An action that the service sends as time passes. */
  private static ActionType chore(RulesVersion since, Rule rule) {
    return new ActionType(since, Who.MEMBER_OR_SERVICE, false, rule);
  }

  private static ActionType group(RulesVersion since, Who who, Rule rule) {
    return new ActionType(since, who, true, rule);
  }

  /** Marks a change that may let a standing claim take jobs that it could not before. */
  private static Rule widening(Rule rule) {
    return (rules, by, action) -> {
      Outcome outcome = rule.apply(rules, by, action);
      if (!refuses(outcome)) rules.roster.ready().wakeAll();
      return outcome;
    };
  }
}
