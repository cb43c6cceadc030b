package io.muster.rules.internal;

import static io.muster.proto.Reason.UNKNOWN_ACTION;
import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.refuses;
import static io.muster.rules.internal.step.Outcomes.rejected;

import io.muster.proto.Action;
import io.muster.proto.Outcome;
import io.muster.rules.internal.roster.Roster;
import io.muster.rules.internal.step.Author;

/** Hands each action to its rule. */
final class Actions {
  private final GroupRules rules;
  private final Roster roster;

  Actions(GroupRules rules) {
    this.rules = rules;
    this.roster = rules.roster;
  }

  Outcome apply(Author author, int index, Action action) {
    return switch (action.getActionCase()) {
      case SCHEDULE_JOB -> roster.scheduling().schedule(author.did(), action.getScheduleJob(), "");
      case CLAIM_WORK -> roster.contests().claim(author, index, action.getClaimWork());
      case CLAIM_NEXT -> roster.dispatch().claimNext(author, action.getClaimNext());
      case COMPLETE_JOB -> roster.leases().complete(author, action.getCompleteJob());
      case FAIL_JOB -> roster.leases().fail(author, action.getFailJob());
      case YIELD_WORK -> roster.leases().giveBack(author, action.getYieldWork());
      case EXPIRE_WORK -> roster.leases().expire(author, action.getExpireWork());
      case REPORT_PROGRESS -> roster.leases().report(author, action.getReportProgress());
      case CANCEL_JOB -> roster.scheduling().cancel(author, action.getCancelJob());
      case RETRY_JOB -> roster.scheduling().retry(author, action.getRetryJob());
      case CREATE_ARTIFACT -> roster.artifacts().create(author, action.getCreateArtifact());
      case RECORD_DERIVATION ->
          rules.coordination.recordDerivation(author, action.getRecordDerivation());
      case TICK, NOOP -> applied();
      case SCHEDULE_GRAPH -> rules.graphRules.schedule(author, action.getScheduleGraph());
      case CANCEL_GRAPH -> rules.graphRules.cancel(author, action.getCancelGraph());
      case RETRY_GRAPH -> rules.graphRules.retry(author, action.getRetryGraph());
      case CREATE_GROUP -> rules.membership.found(author, action.getCreateGroup());
      case ADD_MEMBER ->
          widening(rules.membership.add(rules.authority.of(author.did()), action.getAddMember()));
      case REMOVE_MEMBER -> rules.membership.remove(action.getRemoveMember());
      case TRANSFER_OWNERSHIP ->
          widening(rules.membership.transfer(author, action.getTransferOwnership()));
      case UPDATE_SETTINGS -> widening(rules.membership.updateSettings(action.getUpdateSettings()));
      case CREATE_CONTEXT -> rules.contexts.create(author, action.getCreateContext());
      case JOIN_CONTEXT -> widening(rules.contexts.join(author, action.getJoinContext()));
      case LEAVE_CONTEXT -> rules.contexts.leave(author, action.getLeaveContext());
      case DETACH_CONTEXT -> rules.contexts.detach(action.getDetachContext());
      case DELEGATE -> rules.delegations.delegate(author, action.getDelegate());
      case JOIN -> widening(rules.delegations.join(author, action.getJoin()));
      case REVOKE -> rules.delegations.revoke(author, action.getRevoke());
      case ROUTE_KIND -> widening(rules.coordination.route(author, action.getRouteKind()));
      case DESIGNATE_COORDINATOR ->
          rules.coordination.designate(author, action.getDesignateCoordinator());
      case SET_LIMIT -> widening(roster.limits().set(action.getSetLimit()));
      case SET_SCHEDULE -> roster.schedules().set(author, action.getSetSchedule());
      case DELETE_SCHEDULE -> roster.schedules().delete(author, action.getDeleteSchedule());
      case LIST_KEY -> widening(rules.membership.list(action.getListKey()));
      case ACTION_NOT_SET ->
          rejected(UNKNOWN_ACTION, "the action is empty, or newer than this group's rules");
    };
  }

  /** After a change that may let a standing claim take jobs that it could not before. */
  private Outcome widening(Outcome outcome) {
    if (!refuses(outcome)) roster.ready().wakeAll();
    return outcome;
  }
}
