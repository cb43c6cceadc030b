package io.muster.rules.internal;

import static io.muster.proto.Reason.UNKNOWN_GROUP;
import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.refuses;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Hlc;
import io.muster.proto.Op;
import io.muster.proto.Outcome;
import io.muster.proto.Receipt;
import io.muster.rules.internal.group.Coordination;
import io.muster.rules.internal.group.KeyRights;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.step.Author;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.Journal;
import io.muster.rules.internal.step.Outcomes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Applies an op whose parents are all applied: its authority, its state hash, then its actions. */
final class OpApplier {
  private final GroupRules rules;
  private final Head.Builder head;
  private final boolean live;

  /** Ends a step whose own op is too costly for a version that cannot stop midway. */
  static final class TooCostlyException extends RuntimeException {
    private static final long serialVersionUID = 1;

    TooCostlyException() {
      super(null, null, false, false);
    }
  }

  /** {@code live} is set unless the step replays an entry. */
  OpApplier(GroupRules rules, boolean live) {
    this.live = live;
    this.rules = rules;
    this.head = rules.open.head();
  }

  /** {@code late} is set for an op that was buffered, and so is not the step's own. */
  void apply(Arrival arrival, boolean late) {
    VerifiedOp op = arrival.op();
    Outcome check = authorize(op, arrival.byService());
    // Log time may have gone back while the op waited.
    if (!refuses(check) && late && head.hasRewind()) {
      check = Admission.clock(op, head.getLogTimeMs(), rules.rows.settings());
    }
    if (!refuses(check)) check = checkStateHash(op.op().getStateHash());
    if (check.getReason() == UNKNOWN_GROUP) {
      Receipt.Builder forgotten =
          rules.receipts.draft(op.id(), op.author(), Receipt.Status.REJECTED, check);
      rules.open.journal().add(forgotten.build());
      return;
    }
    if (refuses(check)) {
      rules.receipts.reject(op.id(), op.author(), check);
      return;
    }

    long groupWallMs = head.getHlc().getWallMs();
    receive(op.op().getHlc());
    Journal journal = rules.open.journal();
    Journal.Allowance allowance = journal.allow(Bounds.OP_WORK, Bounds.OP_BYTES, Effort.OP);
    boolean mayTurnAway =
        live && !late && !arrival.byService() && !rules.open.version().boundsEffort();
    List<Outcome> outcomes = new ArrayList<>(op.op().getActionsCount());
    journal.actAs(late ? op : null);
    for (Action action : op.op().getActionsList()) {
      if (mayTurnAway && !allowance.hasEffortLeft()) throw new TooCostlyException();
      Author author = new Author(arrival, groupWallMs, outcomes.size());
      outcomes.add(
          allowance.remains()
              ? ActionType.of(action).apply(rules, author, action)
              : Refusal.OP_WORK_SPENT.of());
      if (action.hasScheduleJob() && !refuses(outcomes.get(outcomes.size() - 1))) {
        Redating.dateByStamp(rules.open, action.getScheduleJob(), op.wallMs());
      }
      rules.progress.settle();
    }
    journal.actAs(null);
    if (head.getFounded() && !outcomes.stream().allMatch(Outcomes::refuses)) noteApplied(op);
    rules.receipts.conclude(op.id(), op.author(), outcomes);
  }

  /** Returns whether an op holds only what the service's own keys may do. */
  static boolean isChore(Op op) {
    return op.getActionsList().stream()
        .allMatch(action -> ActionType.of(action).who == ActionType.Who.MEMBER_OR_SERVICE);
  }

  private Outcome authorize(VerifiedOp op, boolean byService) {
    if (byService && isChore(op.op())) return applied();
    Action first = op.op().getActions(0);
    if (!head.getFounded()) {
      return first.hasCreateGroup() ? applied() : Refusal.UNKNOWN_GROUP.of(op.groupId());
    }
    String did = op.author();
    if (leaves(did, first)) return rules.authority.listed(did);
    KeyRights rights = rules.authority.of(did);
    // Only a group action needs a role, and such an action is alone in its op.
    return switch (ActionType.of(first).who) {
      case ANY_KEY -> rules.authority.listed(did);
      case MEMBER, MEMBER_OR_SERVICE -> rights.standing();
      case ADMIN_OR_SUBJECT -> isAbout(did, first) ? rights.standing() : asAdmin(rights);
      case ADMIN -> asAdmin(rights);
      case OWNER ->
          firstRefusal(
              rights.standing(), rights.isOwner() ? applied() : Refusal.NOT_THE_OWNER.of(did));
    };
  }

  /** A guest may leave even after its delegations have ended. */
  private boolean leaves(String did, Action action) {
    return action.hasRemoveMember() && isAbout(did, action) && rules.rows.member(did) != null;
  }

  private static boolean isAbout(String did, Action action) {
    if (action.hasLeaveContext())
      return List.of("", did).contains(action.getLeaveContext().getMember());
    return action.getRemoveMember().getMember().equals(did);
  }

  private static Outcome asAdmin(KeyRights rights) {
    if (refuses(rights.standing()) || rights.isAdmin()) return rights.standing();
    return Refusal.NOT_AN_ADMIN.of(rights.member().getDid());
  }

  private Outcome checkStateHash(ByteString expected) {
    if (expected.isEmpty()) return applied();
    boolean zeros = Arrays.equals(expected.toByteArray(), new byte[expected.size()]);
    if (zeros || expected.equals(rules.rows.stateHash())) return applied();
    return Refusal.STALE_STATE_HASH.of();
  }

  /** The receive rule of the group's clock, whose physical part is log time. */
  private void receive(Hlc stamp) {
    Hlc latest = HybridClock.ORDER.compare(stamp, head.getHlc()) > 0 ? stamp : head.getHlc();
    long nowMs = head.getLogTimeMs();
    head.setHlc(
        nowMs > latest.getWallMs() ? HybridClock.reading(nowMs, 0) : HybridClock.successor(latest));
  }

  private void noteApplied(VerifiedOp op) {
    Action first = op.op().getActions(0);
    if (ActionType.isGroupAction(first) || (first.hasNoop() && op.op().getActionsCount() == 1)) {
      rules.heads.advance(op);
    }
    if (op.author().equals(Coordination.current(rules.rows.group()))) {
      head.setCoordinatorSeenMs(head.getLogTimeMs());
    }
  }
}
