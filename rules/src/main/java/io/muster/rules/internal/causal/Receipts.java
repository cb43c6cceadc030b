package io.muster.rules.internal.causal;

import static io.muster.proto.Reason.CONTEST_OPEN;
import static io.muster.rules.internal.step.Outcomes.applied;

import io.muster.ops.internal.op.OpIds;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Outcome;
import io.muster.proto.Receipt;
import io.muster.proto.Receipt.Status;
import io.muster.rules.internal.group.GroupRows;
import io.muster.rules.internal.refusal.RefusalWords;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.state.WaitingOp;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Outcomes;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Gives each op its receipts, and remembers the final one until the horizon passes the op. */
public final class Receipts {
  /** Only so many of an op's outcomes carry a detail, which keeps a receipt small. */
  private static final int DETAILS = 20;

  private static final int FORGOTTEN_PER_STEP = 100;

  private final OpenGroup open;
  private final WriteSet writeSet;
  private final Head.Builder head;
  private final GroupRows rows;
  private final Index byAge;
  private final Index children;
  private final Index decided;

  public Receipts(OpenGroup open, GroupRows rows) {
    this.open = open;
    this.writeSet = open.writeSet();
    this.head = open.head();
    this.rows = rows;
    this.byAge = open.index(Table.OPS_BY_AGE);
    this.children = open.index(Table.CHILDREN);
    this.decided = open.index(Table.DECIDED);
  }

  /** Returns the latest receipt of an op that is waiting or remembered. */
  public @Nullable Receipt find(String opId) {
    byte[] id = Hex.parse(opId);
    Receipt stored = writeSet.get(Table.RECEIPTS, id);
    if (stored != null) return stored.toBuilder().setOpId(opId).build();
    if (head.getBufferedOps() == 0 && head.getContestingOps() == 0) return null;
    WaitingOp waiting = writeSet.get(Table.WAITING_OPS, id);
    return waiting == null ? null : waiting.getReceipt();
  }

  /** Returns a receipt that gives one answer for the whole op. Nothing is recorded. */
  public Receipt.Builder draft(String opId, String author, Status status, Outcome refusal) {
    Outcome why = recorded(refusal);
    return Receipt.newBuilder()
        .setOpId(opId)
        .setAuthor(author)
        .setStatus(status)
        .setReason(why.getReason())
        .setDetail(why.getDetail())
        .setCode(why.getCode())
        .addAllValues(why.getValuesList())
        .setRulesVersion(open.version().numberUnlessFirst())
        .setSequence(head.getSequence())
        .setLogTimeMs(open.nowMs())
        .setHlc(head.getHlc());
  }

  public void reject(String opId, String author, Outcome why) {
    decide(draft(opId, author, Status.REJECTED, why));
  }

  /** Records what became of an op's actions. The op waits on if any is in a contest. */
  public void conclude(String opId, String author, List<Outcome> outcomes) {
    Receipt.Builder receipt = summary(opId, author, outcomes);
    if (receipt.getStatus() != Status.BUFFERED) {
      decide(receipt);
      return;
    }
    WaitingOp waiting = WaitingOp.newBuilder().setAuthor(author).setReceipt(receipt).build();
    writeSet.set(Table.WAITING_OPS, Hex.parse(opId), waiting);
    head.setContestingOps(head.getContestingOps() + 1);
    open.journal().add(waiting.getReceipt());
  }

  /** Records how a contest ended for one action. The last of an op's contests decides the op. */
  public void settle(String opId, int actionIndex, Outcome outcome) {
    byte[] id = Hex.parse(opId);
    WaitingOp.Builder waiting = writeSet.require(Table.WAITING_OPS, id).toBuilder();
    List<Outcome> outcomes = new ArrayList<>(waiting.getReceipt().getOutcomesList());
    outcomes.set(actionIndex, outcome);
    open.journal().strain(Effort.READ + outcomes.size() / 4);
    Receipt.Builder receipt = summary(opId, waiting.getAuthor(), outcomes);
    if (receipt.getStatus() == Status.BUFFERED) {
      waiting.getReceiptBuilder().clearOutcomes().addAllOutcomes(receipt.getOutcomesList());
      writeSet.set(Table.WAITING_OPS, id, waiting.build());
      return;
    }
    writeSet.set(Table.WAITING_OPS, id, null);
    head.setContestingOps(head.getContestingOps() - 1);
    decide(receipt);
  }

  /** Tells and remembers a final receipt, and queues the op for the children that wait for it. */
  public void decide(Receipt.Builder receipt) {
    String opId = receipt.getOpId();
    byte[] id = Hex.parse(opId);
    open.journal().add(receipt.build());
    writeSet.set(Table.RECEIPTS, id, receipt.clearOpId().build());
    // An op refused for a stamp in the far future must not be kept until then.
    long latestMs = open.nowMs() + rows.settings().getOpRetentionMs();
    long ageMs = Math.max(1, Math.min(OpIds.wallMs(opId), latestMs));
    byAge.add(Tuple.of(ageMs, id));
    if (head.getOldestOpMs() == 0 || ageMs < head.getOldestOpMs()) head.setOldestOpMs(ageMs);
    if (head.getBufferedOps() > 0 && children.firstWith(id) != null) {
      byte wasApplied = (byte) (receipt.getStatus() == Status.APPLIED ? 1 : 0);
      decided.put(Tuple.of(open.nextOrder(), id), new byte[] {wasApplied});
    }
  }

  /** Forgets some ops behind the horizon. Each step adds at most one op, so this keeps up. */
  public void forgetOld() {
    for (int i = 0; i < FORGOTTEN_PER_STEP; i++) {
      boolean due = head.getOldestOpMs() != 0 && head.getOldestOpMs() < head.getHorizonMs();
      Index.Entry oldest = due ? byAge.first() : null;
      if (oldest == null) return;
      byte[] key = oldest.key();
      byAge.remove(key);
      byte[] id = Arrays.copyOfRange(key, Long.BYTES, key.length);
      if (mustOutliveItsPlace(id)) {
        byAge.add(Tuple.of(Tuple.number(id), id));
      } else {
        writeSet.set(Table.RECEIPTS, id, null);
        if (Tuple.number(id) < head.getHorizonMs()) open.forgotUpTo(Tuple.number(id));
      }
      head.setOldestOpMs(byAge.firstNumber());
    }
  }

  /**
   * An op that is stamped far ahead is filed early, and would be accepted again once forgotten.
   * Only a stranger's refused op is let go then: anyone can send those without end.
   */
  private boolean mustOutliveItsPlace(byte[] id) {
    if (!open.version().remembersOpsUntilTheirStamps() || Tuple.number(id) < head.getHorizonMs())
      return false;
    Receipt receipt = writeSet.require(Table.RECEIPTS, id);
    return receipt.getStatus() != Status.REJECTED || rows.member(receipt.getAuthor()) != null;
  }

  private Receipt.Builder summary(String opId, String author, List<Outcome> outcomes) {
    List<Outcome> refusals = outcomes.stream().filter(Outcomes::refuses).toList();
    if (refusals.isEmpty()) {
      Receipt.Builder receipt = draft(opId, author, Status.APPLIED, applied());
      boolean namesAJob = outcomes.stream().anyMatch(it -> !it.getExistingJobId().isEmpty());
      return namesAJob ? receipt.addAllOutcomes(outcomes) : receipt;
    }
    Optional<Outcome> open =
        refusals.stream().filter(outcome -> outcome.getReason() == CONTEST_OPEN).findFirst();
    Status ended = refusals.size() == outcomes.size() ? Status.REJECTED : Status.PARTIAL;
    Receipt.Builder receipt =
        draft(
            opId, author, open.isPresent() ? Status.BUFFERED : ended, open.orElse(refusals.get(0)));
    int details = 0;
    for (Outcome outcome : outcomes) {
      boolean explained = !outcome.getDetail().isEmpty() || !outcome.getCode().isEmpty();
      boolean bare = explained && ++details > DETAILS;
      receipt.addOutcomes(
          bare ? Outcome.newBuilder().setReason(outcome.getReason()).build() : recorded(outcome));
    }
    return receipt;
  }

  /** Returns an outcome in the form that this group's version chains and stores. */
  private Outcome recorded(Outcome outcome) {
    return open.version().chainsRefusalCodes()
        ? RefusalWords.asCode(outcome)
        : RefusalWords.asWords(outcome);
  }
}
