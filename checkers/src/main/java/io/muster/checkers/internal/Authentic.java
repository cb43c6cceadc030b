package io.muster.checkers.internal;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.ops.internal.op.UnusableRecordException;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.GroupRow;
import io.muster.proto.Hlc;
import io.muster.proto.JobChange;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Every entry holds a validly signed op, and the rules agree with a plain model of authority on
 * every action: in what they allow, and in what they refuse for want of it.
 */
final class Authentic implements Checker {
  private static final Set<Reason> FOR_WANT_OF_AUTHORITY =
      EnumSet.range(Reason.NOT_A_MEMBER, Reason.GRANT_EXCEEDS_OWN);

  private final String groupId;
  private final Consumer<String> broken;
  private final GroupModel group;
  private final AuthorityModel authority;
  private final Set<String> inContest = new HashSet<>();
  private Hlc groupClock = Hlc.getDefaultInstance();

  Authentic(String groupId, Consumer<String> broken) {
    this.groupId = groupId;
    this.broken = broken;
    this.group = new GroupModel(groupId);
    this.authority = new AuthorityModel(group);
  }

  @Override
  public void entry(Entry entry) {
    checkSignature(entry);
    group.delegations.advanceTo(entry.logTimeMs());
    for (Change change : entry.changes()) {
      authority.learn(change);
      GroupRow removed = change.getGroupRowRemoved();
      if (removed.hasDelegation()) group.forget(removed.getDelegation(), groupClock);
    }
    groupClock = entry.first().getHlc();
    // Jobs are also scheduled and granted between an entry's ops, under the rights of that moment.
    List<JobChange> unproven = new ArrayList<>(entry.jobChanges());
    unproven.removeIf(authority::permits);
    for (Receipt receipt : entry.receipts()) {
      Entry.Arrival arrival = entry.undecided().get(receipt.getOpId());
      if (arrival == null || inContest.remove(receipt.getOpId())) continue;
      if (receipt.getReason() == Reason.CONTEST_OPEN) inContest.add(receipt.getOpId());
      for (Entry.Verdict verdict : entry.verdicts(receipt)) {
        judge(arrival, verdict);
        if (verdict.reason() == Reason.NONE) {
          group.apply(arrival.op(), verdict.action(), receipt.getHlc());
        }
      }
      unproven.removeIf(authority::permits);
    }
    for (JobChange change : unproven) {
      broken.accept(
          "job %s was %s without authority"
              .formatted(quoted(change.getJob().getJobId()), change.getCause()));
    }
  }

  private void checkSignature(Entry entry) {
    try {
      VerifiedOp op = VerifiedOp.verify(entry.arrival().op().signed());
      Event event = entry.first();
      if (!List.of(op.groupId(), op.id(), op.author())
          .equals(List.of(groupId, event.getOpId(), event.getAuthor()))) {
        broken.accept("the entry names another group, op or author than its op does");
      }
    } catch (UnusableRecordException e) {
      broken.accept(e.detail());
    }
  }

  private void judge(Entry.Arrival arrival, Entry.Verdict verdict) {
    Action action = verdict.action();
    Reason reason = verdict.reason();
    boolean allowed = reason == Reason.NONE || reason == Reason.CONTEST_OPEN;
    boolean refused =
        FOR_WANT_OF_AUTHORITY.contains(reason)
            || reason == Reason.NOT_THE_ISSUER
            || reason == Reason.NOT_THE_AUDIENCE;
    // The last part of a graph is refused for the tasks of earlier parts too.
    if (!allowed && (!refused || action.getScheduleGraph().getPartCount() > 1)) return;
    if (authority.permits(arrival, action) == allowed) return;
    broken.accept(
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
