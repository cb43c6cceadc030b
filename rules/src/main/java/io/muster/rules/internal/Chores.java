package io.muster.rules.internal;

import io.muster.proto.Action;
import io.muster.proto.Noop;
import io.muster.proto.Op;
import io.muster.proto.Tick;
import io.muster.rules.internal.group.UncitedOps;
import io.muster.rules.internal.roster.LeaseIndex;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.util.ArrayList;
import java.util.List;

/**
 * The ops that the service should publish for a group as time passes. Finding them changes nothing,
 * and each is valid only if it is still due when it lands.
 */
public final class Chores {
  private Chores() {}

  /**
   * Returns when the group next needs a chore, or {@link Long#MAX_VALUE} if never.
   *
   * @param graceMs how long past its deadline a lease is left alone
   */
  public static long dueMs(Head head, long graceMs) {
    if (needsMerge(head)) return head.getLogTimeMs();
    long leaseMs = head.getFirstLeaseDeadlineMs();
    return Math.min(tickMs(head), leaseMs == 0 ? Long.MAX_VALUE : leaseMs + graceMs + 1);
  }

  /**
   * Returns ops to stamp, sign and publish. Leases beyond one op's worth wait for the next call.
   */
  public static List<Op.Builder> due(Store store, String groupId, long nowMs, long graceMs) {
    OpenGroup open = new OpenGroup(store, groupId);
    Head head = open.head().build();
    List<Op.Builder> ops = new ArrayList<>();
    Op.Builder expiries = Op.newBuilder().setGroupId(groupId);
    for (Index.Entry lease : open.index(Table.LEASES).all()) {
      if (Tuple.number(lease.key()) + graceMs >= nowMs
          || expiries.getActionsCount() == Bounds.ACTIONS) break;
      expiries
          .addActionsBuilder()
          .getExpireWorkBuilder()
          .setJobId(LeaseIndex.jobId(lease))
          .setAttempt((int) Tuple.number(lease.value()));
    }
    if (expiries.getActionsCount() > 0) ops.add(expiries);
    if (needsMerge(head)) {
      Action.Builder noop = Action.newBuilder().setNoop(Noop.getDefaultInstance());
      List<String> heads = new UncitedOps(open).first();
      ops.add(Op.newBuilder().setGroupId(groupId).addAllParents(heads).addActions(noop));
    }
    // Any op lets time advance, so a Tick is needed only where there is no other.
    if (ops.isEmpty() && tickMs(head) <= nowMs) ops.add(tick(groupId));
    return ops;
  }

  public static Op.Builder tick(String groupId) {
    Action.Builder tick = Action.newBuilder().setTick(Tick.getDefaultInstance());
    return Op.newBuilder().setGroupId(groupId).addActions(tick);
  }

  private static boolean needsMerge(Head head) {
    return head.getHeadCount() > Bounds.HEADS_BEFORE_MERGE;
  }

  private static long tickMs(Head head) {
    if (head.getUnfinished()) return head.getLogTimeMs();
    return head.getNextTimerMs() == 0 ? Long.MAX_VALUE : head.getNextTimerMs();
  }
}
