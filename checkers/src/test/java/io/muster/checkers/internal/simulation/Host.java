package io.muster.checkers.internal.simulation;

import io.muster.ops.internal.op.UnusableRecordException;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Action;
import io.muster.proto.Capability;
import io.muster.proto.Event;
import io.muster.proto.Op;
import io.muster.proto.Outcome;
import io.muster.proto.Receipt;
import io.muster.proto.SignedOp;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.Rules;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.rig.Rig;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.store.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;

/** The service as the simulation has it: one transaction a record, and crashes now and then. */
final class Host {
  private static final int ONE_CRASH_IN = 40;
  private static final int ONE_CRASH_IN_UPGRADES = 2;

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

  /** Returns false if the service crashed before it committed the step. */
  boolean take(SignedOp record) {
    VerifiedOp op;
    try {
      op = fault == Fault.SKIPS_SIGNATURES ? VerifiedOp.trusted(record) : VerifiedOp.verify(record);
    } catch (UnusableRecordException e) {
      return true;
    }
    Transaction transaction = new Transaction(store);
    // The rules come back to the receipt of an op that is stamped ahead, and would miss it.
    if (fault == Fault.IGNORES_OP_IDS && op.wallMs() <= rig.nowMs()) {
      transaction.delete(Table.RECEIPTS.key(StoredState.prefix(rig.groupId), Hex.parse(op.id())));
    }
    boolean byService = op.author().equals(rig.names.did("service"));
    if (fault == Fault.ONLY_ANNOUNCES_VERSION_2) putBackVersion1(transaction);
    Step step =
        misworded(Rules.step(transaction, misread(op), rig.brokerMs(), byService, rig.offered()));
    boolean upgrades = step.head().getVersion() > rig.view().head().orElseThrow().getVersion();
    if (random.nextInt(upgrades ? ONE_CRASH_IN_UPGRADES : ONE_CRASH_IN) == 0) {
      if (fault == Fault.PUBLISHES_ABORTED_STEPS) published.accept(step);
      if (fault == Fault.ANSWERS_BEFORE_COMMIT) Rig.receipts(step).forEach(answered);
      return false;
    }
    if (fault == Fault.NONE) transaction.forEachPut(ShareAudit::checkWrite);
    transaction.commit(
        key ->
            fault == Fault.KEEPS_REMOVED_MEMBERS && key.toStringUtf8().contains(RowNames.MEMBERS));
    published.accept(step);
    Rig.receipts(step).forEach(answered);
    return true;
  }

  List<VerifiedOp> chores() {
    return rig.chores().stream()
        .filter(op -> fault != Fault.NEVER_EXPIRES_LEASES || !op.op().getActions(0).hasExpireWork())
        .toList();
  }

  private void putBackVersion1(Store state) {
    Head head = StoredState.head(state, rig.groupId).orElseThrow();
    state.put(
        StoredState.headKey(rig.groupId), head.toBuilder().setVersion(1).build().toByteArray());
  }

  /** Version 2 does not chain the words of a refusal, so a fault in them leaves the log whole. */
  private Step misworded(Step step) {
    if (fault != Fault.NAMES_THE_KIND_OF_UNKNOWN_JOBS) return step;
    List<Step.Emitted> events = new ArrayList<>();
    for (Step.Emitted emitted : step.events()) {
      Event.Builder event = emitted.event().toBuilder();
      for (Receipt.Builder receipt : event.getReceiptsBuilderList()) {
        for (Outcome.Builder outcome : receipt.getOutcomesBuilderList()) {
          if (!outcome.getCode().equals("UNKNOWN_JOB")) continue;
          rig.view()
              .jobRow(outcome.getValues(0))
              .ifPresent(
                  job -> outcome.setDetail("you have no job of kind \"" + job.getKind() + "\""));
        }
      }
      events.add(new Step.Emitted(event.build(), event.build().toByteArray()));
    }
    return new Step(
        events,
        step.jobs(),
        step.jobOrders(),
        step.evictedJobs(),
        step.evictedOrders(),
        step.jobsBefore(),
        step.groupRows(),
        step.head(),
        step.tally());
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
      if (fault == Fault.CANCELS_ANOTHER_JOB && action.hasCancelJob()) {
        action.getCancelJobBuilder().setJobId(rig.view().head().orElseThrow().getLastJobId());
      }
      if (fault == Fault.GRANTS_MORE_THAN_ASKED && action.hasAddMember()) {
        action
            .getAddMemberBuilder()
            .getCapabilitiesBuilderList()
            .forEach(Capability.Builder::clearKindPrefixes);
      }
      if (fault == Fault.TAKES_NO_CLAIM_AS_SPARE && action.hasClaimNext()) {
        action.getClaimNextBuilder().clearSpare();
      }
      if (fault == Fault.TAKES_EVERY_CLAIM_AS_SPARE && action.hasClaimNext()) {
        action.getClaimNextBuilder().setSpare(true).clearWaitMs();
      }
      if (fault == Fault.DECIDES_ON_UNLOGGED_INPUT && action.hasClaimNext()) {
        action.getClaimNextBuilder().setLeaseDurationMs(1_000 + random.nextInt(100));
      }
    }
    return new VerifiedOp(op.id(), op.author(), read.build(), op.signed(), false);
  }
}
