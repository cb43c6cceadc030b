package io.muster.checkers.internal;

import io.muster.ops.internal.op.UnusableRecordException;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Reason;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/**
 * Every entry holds a validly signed op, and the rules agree with a plain model of authority on
 * every action: in what they allow, and in what they refuse for want of it.
 */
final class Authentic extends ModelChecker {
  private static final Set<Reason> FOR_WANT_OF_AUTHORITY =
      EnumSet.range(Reason.NOT_A_MEMBER, Reason.GRANT_EXCEEDS_OWN);

  private static final long AGREEMENT_MS = 10_000;

  private final String groupId;

  Authentic(String groupId, Reporter reporter) {
    super(groupId, reporter);
    this.groupId = groupId;
  }

  @Override
  void examine(Entry entry) {
    checkSignature(entry);
    if (entry.goesBackInTime()) checkWayBack(entry);
    for (JobChange change : entry.jobChanges()) {
      Job job = change.getJob();
      demand(() -> authority.permits(change), () -> describe(change) + " without authority");
      boolean renewed = change.getCause() == JobChange.Cause.RENEWED;
      if (renewed || change.getCause() == JobChange.Cause.GRANTED) {
        demand(
            entry,
            Hole.RESERVED_TASK_TAKEN,
            () -> !authority.isReservedForAnother(job),
            () -> describe(change) + " though its graph is reserved for another key");
      }
      if (renewed) {
        demand(
            entry,
            Hole.ROUTE_OUTSTAYED,
            () -> group.admits(job.getKind(), job.getClaimer()),
            () -> describe(change) + " against a route");
      }
    }
  }

  /** Going back can bring a delegation back to life, so it takes a signed clock that agrees. */
  private void checkWayBack(Entry entry) {
    VerifiedOp op = entry.arrival().op();
    boolean agrees = Math.abs(op.wallMs() - entry.logTimeMs()) <= AGREEMENT_MS;
    boolean counts = entry.arrival().byService() || group.isMember(op.author());
    if (entry.inVersion1() || !agrees || !counts)
      reporter.broken("log time went back without cause");
  }

  private void checkSignature(Entry entry) {
    try {
      VerifiedOp op = VerifiedOp.verify(entry.arrival().op().signed());
      Event event = entry.first();
      if (!List.of(op.groupId(), op.id(), op.author())
          .equals(List.of(groupId, event.getOpId(), event.getAuthor()))) {
        reporter.broken("the entry names another group, op or author than its op does");
      }
    } catch (UnusableRecordException e) {
      reporter.broken(e.detail());
    }
  }

  @Override
  void judge(Entry entry, Entry.Arrival arrival, Entry.Verdict verdict) {
    Action action = verdict.action();
    Reason reason = verdict.reason();
    boolean allowed = reason == Reason.NONE || reason == Reason.CONTEST_OPEN;
    String leaver = action.getLeaveContext().getMember();
    if (allowed
        && action.hasLeaveContext()
        && group.isOwner(leaver)
        && !leaver.equals(arrival.op().author())) {
      reporter.brokenUnless(
          entry.inVersion1(),
          Hole.OWNER_PUT_OUT_OF_CONTEXT,
          "an admin took the owner out of a context");
    }
    boolean refused =
        FOR_WANT_OF_AUTHORITY.contains(reason)
            || reason == Reason.NOT_THE_ISSUER
            || reason == Reason.NOT_THE_AUDIENCE;
    // The last part of a graph is refused for the tasks of earlier parts too.
    if (!allowed && (!refused || action.getScheduleGraph().getPartCount() > 1)) return;
    if (authority.permits(arrival, action) == allowed) return;
    reporter.broken(
        "%s by %s in op %s was %s"
            .formatted(
                action.getActionCase(),
                arrival.op().author(),
                arrival.op().id(),
                allowed
                    ? "applied without authority"
                    : "refused as " + reason + " against the model"));
  }
}
