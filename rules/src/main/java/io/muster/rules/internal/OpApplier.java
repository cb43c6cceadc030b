package io.muster.rules.internal;

import static io.muster.proto.Reason.NOT_AN_ADMIN;
import static io.muster.proto.Reason.NOT_THE_OWNER;
import static io.muster.proto.Reason.QUOTA_REACHED;
import static io.muster.proto.Reason.STALE_STATE_HASH;
import static io.muster.proto.Reason.UNKNOWN_GROUP;
import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.refuses;
import static io.muster.rules.internal.step.Outcomes.rejected;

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
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.step.Author;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Journal;
import io.muster.rules.internal.step.Outcomes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Applies an op whose parents are all applied: its authority, its state hash, then its actions. */
final class OpApplier {
  private final GroupRules rules;
  private final Head.Builder head;
  private final Actions actions;

  OpApplier(GroupRules rules) {
    this.rules = rules;
    this.head = rules.open.head();
    this.actions = new Actions(rules);
  }

  /** {@code late} is set for an op that was buffered, and so is not the step's own. */
  void apply(VerifiedOp op, boolean byService, boolean late) {
    Outcome check = authorize(op, byService);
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

    Author author = new Author(op.author(), op.id(), op.op().getHlc(), head.getHlc().getWallMs());
    receive(author.hlc());
    Journal journal = rules.open.journal();
    Journal.Allowance allowance = journal.allow(Bounds.OP_WORK, Bounds.OP_BYTES);
    List<Outcome> outcomes = new ArrayList<>(op.op().getActionsCount());
    journal.actAs(late ? author : null);
    for (Action action : op.op().getActionsList()) {
      outcomes.add(
          allowance.remains()
              ? actions.apply(author, outcomes.size(), action)
              : rejected(
                  QUOTA_REACHED, "the op has done all that one op may; send the rest again"));
      rules.progress.settle();
    }
    journal.actAs(null);
    if (head.getFounded() && !outcomes.stream().allMatch(Outcomes::refuses)) noteApplied(op);
    rules.receipts.conclude(op.id(), op.author(), outcomes);
  }

  static Outcome unknownGroup(String groupId) {
    return rejected(UNKNOWN_GROUP, "there is no group " + groupId + "; check the id, or create it");
  }

  /** Returns whether an op holds only what the service's own keys may do. */
  static boolean isChore(Op op) {
    return op.getActionsList().stream()
        .allMatch(action -> action.hasTick() || action.hasExpireWork() || action.hasNoop());
  }

  private Outcome authorize(VerifiedOp op, boolean byService) {
    if (byService && isChore(op.op())) return applied();
    Action first = op.op().getActions(0);
    if (!head.getFounded()) {
      return first.hasCreateGroup() ? applied() : unknownGroup(op.groupId());
    }
    if (first.hasJoin()) return rules.authority.listed(op.author());
    KeyRights rights = rules.authority.of(op.author());
    boolean leaves =
        first.hasRemoveMember() && first.getRemoveMember().getMember().equals(op.author());
    if (leaves && rules.rows.member(op.author()) != null) {
      return rules.authority.listed(op.author());
    }
    return firstRefusal(rights.standing(), checkRole(rights, first));
  }

  /** Checks the role that a group action needs whatever its content. */
  private static Outcome checkRole(KeyRights rights, Action action) {
    String did = rights.member().getDid();
    boolean forOwner =
        switch (action.getActionCase()) {
          case ROUTE_KIND, DESIGNATE_COORDINATOR, TRANSFER_OWNERSHIP -> true;
          default -> false;
        };
    if (forOwner && !rights.isOwner()) {
      return rejected(NOT_THE_OWNER, "only the group's owner may do this, and that is not " + did);
    }
    boolean forAdmin =
        switch (action.getActionCase()) {
          case ADD_MEMBER,
              REMOVE_MEMBER,
              UPDATE_SETTINGS,
              CREATE_CONTEXT,
              DETACH_CONTEXT,
              SET_LIMIT,
              LIST_KEY ->
              true;
          case LEAVE_CONTEXT -> !List.of("", did).contains(action.getLeaveContext().getMember());
          default -> false;
        };
    if (forAdmin && !rights.isAdmin()) {
      return rejected(NOT_AN_ADMIN, "only an admin may do this, and " + did + " is not one");
    }
    return applied();
  }

  private Outcome checkStateHash(ByteString expected) {
    if (expected.isEmpty()) return applied();
    boolean zeros = Arrays.equals(expected.toByteArray(), new byte[expected.size()]);
    if (zeros || expected.equals(rules.rows.stateHash())) return applied();
    return rejected(
        STALE_STATE_HASH, "the group has changed since this op was signed; read it and sign again");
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
    if (Admission.isGroupAction(first) || (first.hasNoop() && op.op().getActionsCount() == 1)) {
      rules.heads.advance(op);
    }
    if (op.author().equals(Coordination.current(rules.rows.group()))) {
      head.setCoordinatorSeenMs(head.getLogTimeMs());
    }
  }
}
