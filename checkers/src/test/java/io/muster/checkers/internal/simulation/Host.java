package io.muster.checkers.internal.simulation;

import io.muster.ops.internal.op.UnusableRecordException;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Action;
import io.muster.proto.Op;
import io.muster.proto.Receipt;
import io.muster.proto.SignedOp;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.Rules;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.rig.Rig;
import io.muster.rules.internal.store.Table;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;

/** The service as the simulation has it: one transaction a record, and crashes now and then. */
final class Host {
  private static final int ONE_CRASH_IN = 40;

  private final Store store;
  private final Rig rig;
  private final Random random;
  private final Fault fault;
  private final Consumer<Step> published;
  private final Consumer<Receipt> answered;

  Host(
      Store store,
      Rig rig,
      Random random,
      Fault fault,
      Consumer<Step> published,
      Consumer<Receipt> answered) {
    this.store = store;
    this.rig = rig;
    this.random = random;
    this.fault = fault;
    this.published = published;
    this.answered = answered;
  }

  void take(SignedOp record) {
    VerifiedOp op;
    try {
      op = fault == Fault.SKIPS_SIGNATURES ? VerifiedOp.trusted(record) : VerifiedOp.verify(record);
    } catch (UnusableRecordException e) {
      return;
    }
    Transaction transaction = new Transaction(store);
    if (fault == Fault.IGNORES_OP_IDS) {
      transaction.delete(Table.RECEIPTS.key(StoredState.prefix(rig.groupId), Hex.parse(op.id())));
    }
    boolean byService = op.author().equals(rig.names.did("service"));
    Step step = Rules.step(transaction, misread(op), rig.nowMs(), byService);
    if (random.nextInt(ONE_CRASH_IN) == 0) {
      if (fault == Fault.PUBLISHES_ABORTED_STEPS) published.accept(step);
      if (fault == Fault.ANSWERS_BEFORE_COMMIT) Rig.receipts(step).forEach(answered);
      return;
    }
    transaction.commit(
        key ->
            fault == Fault.KEEPS_REMOVED_MEMBERS && key.toStringUtf8().contains(RowNames.MEMBERS));
    published.accept(step);
    Rig.receipts(step).forEach(answered);
  }

  List<VerifiedOp> chores() {
    return rig.chores().stream()
        .filter(op -> fault != Fault.NEVER_EXPIRES_LEASES || !op.op().getActions(0).hasExpireWork())
        .toList();
  }

  /** Returns the op as faulty rules would take it. The log still gets the signed bytes. */
  private VerifiedOp misread(VerifiedOp op) {
    Op.Builder read = op.op().toBuilder();
    if (fault == Fault.IGNORES_PARENTS) read.clearParents();
    for (Action.Builder action : read.getActionsBuilderList()) {
      if (fault == Fault.IGNORES_ATTEMPTS && action.hasCompleteJob()) {
        rig.view()
            .jobRow(action.getCompleteJob().getJobId())
            .ifPresent(job -> action.getCompleteJobBuilder().setAttempt(job.getAttempt()));
      }
      if (fault == Fault.DECIDES_ON_UNLOGGED_INPUT && action.hasClaimNext()) {
        action.getClaimNextBuilder().setLeaseDurationMs(1_000 + random.nextInt(100));
      }
    }
    return new VerifiedOp(op.id(), op.author(), read.build(), op.signed(), false);
  }
}
