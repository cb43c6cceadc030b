package io.muster.rules.internal;

import static io.muster.proto.Reason.CLOCK_AHEAD;
import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.Outcome;
import io.muster.proto.Receipt;
import io.muster.proto.Receipt.Status;
import io.muster.rules.internal.causal.Parents;
import io.muster.rules.internal.group.Membership;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Entries;
import io.muster.rules.internal.step.Journal;
import io.muster.rules.internal.step.OpenGroup;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/**
 * The state machine. A step takes a store, an op and the time at which the log took the op, and
 * gives the same writes and events wherever it runs.
 */
public final class Rules {
  private final GroupRules rules;
  private final OpenGroup open;
  private final Head.Builder head;
  private final RulesVersion versionBefore;
  private final Arrival arrival;
  private final VerifiedOp op;

  private Rules(GroupRules rules, Arrival arrival) {
    this.rules = rules;
    this.open = rules.open;
    this.head = open.head();
    this.versionBefore = open.version();
    this.arrival = arrival;
    this.op = arrival.op();
  }

  /** Runs an arriving op on a service that offers the newest version of the rules. */
  public static Step step(Store store, VerifiedOp op, long appendTimeMs, boolean byService) {
    return step(store, op, appendTimeMs, byService, RulesVersion.NEWEST);
  }

  /**
   * Runs an arriving op.
   *
   * @param byService its author is one of the service's own keys
   * @param offered the newest version that a group may be founded under or upgraded to
   */
  public static Step step(
      Store store, VerifiedOp op, long appendTimeMs, boolean byService, RulesVersion offered) {
    GroupRules group = openAt(store, op, byService, appendTimeMs);
    VersionGate gate = new VersionGate(group, op, offered);
    Arrival arrival = new Arrival(op, byService, gate.readAs());
    Outcome atTheGate =
        firstRefusal(gate.check(arrival.op()), new ArrivalGuard(group, arrival.op()).check());
    try {
      return new Rules(group, arrival).run(atTheGate, true);
    } catch (OpApplier.TooCostlyException e) {
      return refuse(store, op, appendTimeMs, Refusal.OP_TOO_COSTLY.of());
    }
  }

  /** Runs the op of a recorded entry again, given the entry's first part. */
  public static Step replay(Store store, VerifiedOp op, Event entry) {
    GroupRules group = openAt(store, op, entry.getLink().getByService(), entry.getLogTimeMs());
    RulesVersion offered = RulesVersion.stored(entry.getLink().getOfferedRulesVersion());
    // An offer counts only for an op that asks for it. Any other gives an entry that differs.
    RulesVersion readAs = new VersionGate(group, op, offered).readAs();
    if (readAs.isAfter(offered)) readAs = group.open.version();
    return new Rules(group, new Arrival(op, entry.getLink().getByService(), readAs))
        .run(applied(), false);
  }

  /** Refuses an op for a reason that lies outside the rules. Nothing changes. */
  public static Step refuse(Store store, VerifiedOp op, long appendTimeMs, Outcome why) {
    GroupRules group = openAt(store, op, false, appendTimeMs);
    Rules rules = new Rules(group, new Arrival(op, false, group.open.version()));
    return rules.unrecorded(why);
  }

  /** Returns the author of an op that would found a group. */
  public static Optional<String> foundedBy(VerifiedOp op) {
    boolean founds = op.op().getActionsList().stream().anyMatch(Action::hasCreateGroup);
    return founds ? Optional.of(op.author()) : Optional.empty();
  }

  private static GroupRules openAt(
      Store store, VerifiedOp op, boolean byService, long appendTimeMs) {
    GroupRules rules = new GroupRules(store, op.groupId());
    LogTime.enter(store, rules, op, byService, appendTimeMs);
    return rules;
  }

  private Step run(Outcome atTheGate, boolean live) {
    Receipt repeat = rules.receipts.find(op.id());
    if (repeat != null) return unchained(repeat.toBuilder().setDuplicate(true));
    Outcome refusal = refuses(atTheGate) ? atTheGate : turnAway();
    return refuses(refusal) ? unrecorded(refusal) : record(new OpApplier(rules, live));
  }

  /** Returns why the op is refused without a trace, if it is. Such an op may be sent again. */
  private Outcome turnAway() {
    Outcome age = Admission.age(op, head.getHorizonMs());
    if (refuses(age)) return firstRefusal(Admission.version(op), age);
    Outcome form = checkForm();
    if (refuses(form)) return head.getFounded() ? applied() : form;
    Parents parents = parents();
    if (!parents.missing().isEmpty()) return rules.buffer.roomFor(op, isStranger());
    if (head.getFounded()) return applied();

    // Until it is founded, a group keeps only waiting ops and the chores that time them out.
    Action first = op.op().getActions(0);
    if (first.hasCreateGroup()) {
      return firstRefusal(
          parents.refusal(), Membership.checkFounding(arrival, first.getCreateGroup()));
    }
    boolean chore = arrival.byService() && head.getBufferedOps() > 0 && OpApplier.isChore(op.op());
    return chore ? applied() : Refusal.UNKNOWN_GROUP.of(op.groupId());
  }

  private Step record(OpApplier applier) {
    head.setSequence(head.getSequence() + 1);
    boolean wasFounded = head.getFounded();
    if (Redating.isUnderWay(head)) new Redating(rules).proceed(allowance());
    Upkeep upkeep = new Upkeep(rules);

    upkeep.fireTimers(allowance());
    admit(applier);
    // What the op has made due at once, such as a contest of no length.
    if (rules.rows.settings().getContestMs() == 0) upkeep.fireTimers(allowance());
    drain(applier);
    upkeep.dropTimedOut(allowance());
    boolean undispatched = rules.roster.dispatch().serveWoken();
    upkeep.evict();
    upkeep.planNext();
    head.setUnfinished(undispatched || rules.buffer.hasBacklog() || Redating.isUnderWay(head));
    if (wasFounded && open.version().isAfter(versionBefore)) LogTime.inherit(head);
    return commit();
  }

  private void admit(OpApplier applier) {
    if (head.getBufferedOps() > 0) rules.absences.close(op.id());
    Outcome form = checkForm();
    Parents parents = refuses(form) ? new Parents(form, List.of()) : parents();
    if (refuses(parents.refusal())) {
      rules.receipts.decide(rejection(parents.refusal()));
    } else if (parents.missing().isEmpty()) {
      applier.apply(arrival, false);
    } else {
      rules.buffer.hold(arrival, parents.missing(), isStranger());
    }
  }

  private void drain(OpApplier applier) {
    Journal journal = open.journal();
    Journal.Allowance allowance = journal.allow(Bounds.STEP_DRAIN_WORK, Bounds.STEP_BYTES);
    for (int edges = 0; edges < Bounds.STEP_WORK && allowance.remains(); edges++) {
      if (!rules.buffer.hasBacklog()) return;
      Arrival released = rules.buffer.advance();
      if (released != null) applier.apply(released, true);
    }
  }

  private Step commit() {
    Journal journal = open.journal();
    List<Job> jobs = journal.jobs();
    if (!jobs.isEmpty()) {
      head.setLastJobId(jobs.get(jobs.size() - 1).getJobId()).setRosterSequence(head.getSequence());
    } else if (journal.evictedJobs().contains(head.getLastJobId())) {
      head.clearLastJobId();
    }
    List<Step.RowChange> groupRows = rules.rows.publish();
    List<Step.Emitted> events = Entries.append(open, arrival, versionBefore);
    Head committed = open.writeSet().commit(head);
    return new Step(
        events,
        jobs,
        journal.jobOrders(),
        journal.evictedJobs(),
        journal.evictedOrders(),
        journal.jobsBefore(),
        groupRows,
        committed,
        journal.tally());
  }

  private Step unrecorded(Outcome why) {
    return unchained(rejection(why).setUnrecorded(true));
  }

  private Step unchained(Receipt.Builder receipt) {
    List<Step.Emitted> events = List.of(Entries.unchained(open, op, receipt.build()));
    Head unchanged = Objects.requireNonNullElse(open.writeSet().head(), Head.getDefaultInstance());
    return new Step(
        events,
        List.of(),
        List.of(),
        List.of(),
        Map.of(),
        Map.of(),
        List.of(),
        unchanged,
        open.journal().tally());
  }

  private Receipt.Builder rejection(Outcome why) {
    Receipt.Builder receipt = rules.receipts.draft(op.id(), op.author(), Status.REJECTED, why);
    if (why.getReason() == CLOCK_AHEAD) receipt.setClockOffsetMs(op.wallMs() - open.nowMs());
    return receipt;
  }

  private Outcome checkForm() {
    return firstRefusal(
        Admission.version(op),
        Admission.clock(op, open.nowMs(), rules.rows.settings()),
        Admission.shape(op.op()));
  }

  private Parents parents() {
    return Parents.of(op, rules.receipts, rules.heads, head.getHorizonMs());
  }

  private boolean isStranger() {
    return refuses(rules.authority.of(op.author()).standing());
  }

  private Journal.Allowance allowance() {
    return open.journal().allow(Bounds.STEP_WORK, Bounds.STEP_BYTES);
  }
}
