package io.muster.processors.internal.apply;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.statement.RestoreRecord;
import io.muster.ops.internal.statement.VerifiedLogBatch;
import io.muster.processors.internal.Installation;
import io.muster.processors.internal.LocalTrouble;
import io.muster.processors.internal.RulesStore;
import io.muster.processors.internal.index.StateIndexer;
import io.muster.processors.internal.log.LogKeeper;
import io.muster.processors.internal.output.Hearing;
import io.muster.processors.internal.output.Outputs;
import io.muster.processors.internal.output.RosterRows;
import io.muster.processors.internal.partition.ActivePartition;
import io.muster.processors.internal.partition.CommitHook;
import io.muster.processors.internal.restore.Restoration;
import io.muster.processors.internal.time.Agenda;
import io.muster.processors.internal.time.Timekeeper;
import io.muster.processors.internal.verify.ArrivedOp;
import io.muster.proto.RejectedRecord;
import io.muster.rules.internal.Rules;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.store.WriteBuffer;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The apply stage of one partition, for as long as this instance runs it. */
final class Applier {
  /** Anyone can send an op that waits for a group to be founded, so such groups are capped. */
  static final int MAX_UNFOUNDED_GROUPS = 100;

  /** How long after its last op a client that reads only commits is taken to be still waiting. */
  private static final long READER_MS = Duration.ofMinutes(10).toMillis();

  private static final Logger LOG = LoggerFactory.getLogger(Applier.class);

  private final ApplyProcessor.Shared shared;
  private final Installation installation;
  private final RulesStore stored;
  private final WriteBuffer store;
  private final RosterRows rows = new RosterRows();
  private final Outputs outputs;
  private final ActivePartition partition;
  private final Timekeeper timekeeper;
  private final StateIndexer indexer;
  private final LogKeeper logs;
  private final int number;
  private final Certainty certainty = new Certainty();
  private final Runnable stopHearingOfCommits;

  /** When each group last took an op from such a client. */
  private final Map<String, Long> readerSeenMs = new HashMap<>();

  private long latestMs = System.currentTimeMillis();

  Applier(ApplyProcessor.Shared shared, ProcessorContext<byte[], Object> context) {
    this.shared = shared;
    this.installation = shared.installation();
    CommitHook.beforeCommits(context, () -> latestMs, this::flush);
    this.stored = new RulesStore(context.getStateStore(RulesStore.NAME));
    this.store = new WriteBuffer(stored);
    this.outputs = new Outputs(context);
    this.logs = new LogKeeper(store, shared.meters());
    this.number = context.taskId().partition();
    this.partition = shared.partitions().open(number);
    this.stopHearingOfCommits = shared.pacer().afterCommit(this::committed);
    this.indexer = new StateIndexer(context, store, stored, this::flush, partition.waitingJobs());
    this.timekeeper =
        new Timekeeper(
            installation.key(),
            shared.chores(),
            shared.meters(),
            context,
            store,
            stored::groupAfter,
            partition.agenda());
  }

  void apply(ArrivedOp arrived, long appendTimeMs) {
    VerifiedOp op = arrived.op();
    latestMs = appendTimeMs;
    partition.transaction().stepped();
    long startNanos = System.nanoTime();
    long writesBefore = stored.writes();
    Step step;
    try {
      step = decide(op, appendTimeMs);
    } catch (RuntimeException e) {
      // Faults that another run might not hit, and any half-written step, abort the transaction.
      if (LocalTrouble.caused(e) || stored.writes() != writesBefore) throw e;
      setAside(op, appendTimeMs, e);
      doubt(op.groupId());
      return;
    }
    answer(arrived, step);
    publish(op.groupId(), step);
    logs.stepped(op.groupId(), step);
    timekeeper.stepped(op, appendTimeMs, step);
    partition.workers().stepped(op, step);
    shared.meters().stepped(step, System.nanoTime() - startNanos);
  }

  void restore(RestoreRecord record, long appendTimeMs) {
    String groupId = record.step().getGroupId();
    latestMs = appendTimeMs;
    doubt(groupId);
    new Restoration(store, record, appendTimeMs, step -> publish(groupId, step))
        .apply(installation.key().did(), installation.rulesOffer().newest());
    if (!record.step().hasFinish()) return;
    timekeeper.watch(groupId);
    flush();
    indexer.check(groupId);
  }

  void log(VerifiedLogBatch batch, long appendTimeMs) {
    latestMs = appendTimeMs;
    logs.take(batch, appendTimeMs);
  }

  void close() {
    timekeeper.stop();
    indexer.stop();
    stopHearingOfCommits.run();
    shared.partitions().close(partition);
    shared.listener().closed(number);
  }

  /** Gives early answers, and asks for the commit if anyone must wait for that. */
  private void answer(ArrivedOp arrived, Step step) {
    VerifiedOp op = arrived.op();
    boolean certain = certainty.isCertain(op, isByService(op), step);
    boolean followed = shared.listener().stepped(number, op.groupId(), step, certain, store);
    long nowMs = step.head().getLogTimeMs();
    if (arrived.hearing() == Hearing.AT_COMMIT && step.accepted(op.id()))
      readerSeenMs.put(op.groupId(), nowMs);
    Long seenMs = readerSeenMs.get(op.groupId());
    boolean read = seenMs != null && nowMs - seenMs < READER_MS;
    if (!certain || followed || read || arrived.hearing() != Hearing.EARLY) shared.pacer().await();
  }

  private void publish(String groupId, Step step) {
    outputs.publish(groupId, step);
    rows.add(groupId, step);
    if (rows.isFull()) flush();
  }

  private void flush() {
    rows.drain(
        changes -> {
          outputs.publish(changes);
          indexer.take(changes);
        });
    store.flush();
  }

  private void doubt(String groupId) {
    certainty.doubt(groupId);
    shared.pacer().await();
  }

  private void committed() {
    store.forgetUnused();
    certainty.committed();
    shared.listener().committed(number);
    partition.transaction().committed();
  }

  private boolean isByService(VerifiedOp op) {
    return installation.serviceKeys().contains(op.author());
  }

  private Step decide(VerifiedOp op, long appendTimeMs) {
    if (Restoration.isUnderWay(store, op.groupId())) {
      return Rules.refuse(store, op, appendTimeMs, Refusal.GROUP_BEING_RESTORED.of());
    }
    boolean founder = installation.founders().contains(op.author());
    if (!founder && Rules.foundedBy(op).isPresent()) {
      return Rules.refuse(store, op, appendTimeMs, Refusal.NOT_A_FOUNDER.of(op.author()));
    }
    if (!founder && op.op().getParentsCount() > 0 && hasNoRoomFor(op.groupId())) {
      return Rules.refuse(store, op, appendTimeMs, Refusal.TOO_MANY_UNFOUNDED_GROUPS.of());
    }
    return Rules.step(store, op, appendTimeMs, isByService(op), installation.rulesOffer().newest());
  }

  private boolean hasNoRoomFor(String groupId) {
    return partition.agenda().unfoundedGroups() >= MAX_UNFOUNDED_GROUPS
        && StoredState.head(store, groupId).filter(Agenda::matters).isEmpty();
  }

  /** A fault in the rules would recur on every retry, and stop all groups of the partition. */
  private void setAside(VerifiedOp op, long appendTimeMs, RuntimeException fault) {
    LOG.error("The rules failed on op {}, which changed nothing; please report it", op.id(), fault);
    RejectedRecord.Fault unspecified = RejectedRecord.Fault.FAULT_UNSPECIFIED;
    shared.meters().rejected(unspecified);
    String detail = "the rules failed on " + op.id() + ": " + fault;
    outputs.reject(unspecified, detail, op.signed().toByteArray(), appendTimeMs);
  }
}
