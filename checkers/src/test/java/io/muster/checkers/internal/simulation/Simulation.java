package io.muster.checkers.internal.simulation;

import io.muster.checkers.internal.Guarantee;
import io.muster.checkers.internal.Guarantees;
import io.muster.checkers.internal.Hole;
import io.muster.checkers.internal.Violation;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Change;
import io.muster.proto.Op;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.proto.SignedOp;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.rig.Rig;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One group under seeded disorder. Ops are delayed, reordered, repeated, lost and forged; clocks
 * are skewed; the service crashes and has outages; a narrowed member is hostile. The same seed
 * gives the same log.
 */
public final class Simulation {
  private static final long LONGEST_OUTAGE_MS = 3_000;
  private static final long GRACE_MS = 4 * LONGEST_OUTAGE_MS;

  private record Delivery(long atMs, long order, SignedOp record) {}

  final MemoryStore store = new MemoryStore();
  final Rig rig;
  private final Course course;

  private final List<Step.Emitted> log = new ArrayList<>();
  private final Guarantees guarantees;
  private final Dice dice;
  private final Host host;
  private final JobTraffic jobs;
  private final GroupTraffic group;
  private final Intruder intruder;
  private final Snoop snoop;
  private final SchedulingWatch watch;
  private final boolean faultless;
  private final PriorityQueue<Delivery> network =
      new PriorityQueue<>(Comparator.comparingLong(Delivery::atMs).thenComparing(Delivery::order));
  private final Map<String, HybridClock> clocks = new HashMap<>();
  private final Map<String, VerifiedOp> sent = new HashMap<>();
  private final List<String> opIds = new ArrayList<>();
  private long deliveries;
  private long downUntilMs;
  private boolean keepsOpsLong;
  private @Nullable ClockFaults clockFaults;

  public Simulation(long seed) {
    this(seed, Course.of(seed));
  }

  public Simulation(long seed, Course course) {
    this(seed, course, Fault.NONE, EnumSet.allOf(Guarantee.class));
  }

  Simulation(long seed, Course course, Fault fault, Set<Guarantee> checked) {
    Random random = new Random(seed);
    this.course = course;
    this.rig = new Rig(store, course.firstVersion());
    this.watch = new SchedulingWatch(rig, store);
    this.guarantees = new Guarantees(GRACE_MS, checked);
    this.dice = new Dice(random);
    this.host = new Host(store, rig, random, fault, this::hear, this::answer);
    this.jobs = new JobTraffic(rig, dice);
    this.group = new GroupTraffic(rig, dice);
    this.intruder = new Intruder(rig, dice, group);
    this.snoop = new Snoop(rig, dice, intruder, guarantees, fault);
    this.faultless = fault == Fault.NONE;
    rig.listen(this::hear);
    rig.offer(course.firstVersion());
    rig.jump(1_800_000_000_000L);
    rig.found(
        "settings.contest_ms=200 settings.buffer_timeout_ms=4s"
            + " settings.job_retention_ms=8s settings.op_retention_ms=15s");
    rig.admit("all", "ann", "ben", "w1", "w2", "w3");
    rig.given("owner", "create_context name=lab open=true");
    rig.given("owner", "create_context name=vault");
    rig.given("owner", "add_member member=@deputy role=ADMIN");
    intruder.moveIn();
  }

  Simulation keepingOpsForADay() {
    rig.given("owner", "update_settings settings.op_retention_ms=1d");
    keepsOpsLong = true;
    return this;
  }

  /** Has the broker's clock step now and then from here on, or no longer. */
  Simulation withClockSteps(boolean stepping) {
    if (clockFaults == null) clockFaults = new ClockFaults(rig, dice);
    clockFaults.allow(stepping);
    return this;
  }

  /** Has the clients sign this many ops, while time passes. */
  public Simulation run(int ops) {
    int offerRisesAt = course == Course.IS_UPGRADED ? dice.between(0, ops * 2 / 3) : -1;
    for (int i = 0; i < ops; i++) {
      if (i == offerRisesAt) rig.offer(RulesVersion.V2);
      rig.jump(dice.between(0, 50));
      send(dice.oneIn(4) ? intruder.next() : dice.oneIn(5) ? group.next() : jobs.next());
      // Anyone can publish again what another key once signed.
      if (dice.oneIn(30)) post(sent.get(dice.pick(opIds)).signed(), 0);
      if (dice.oneIn(400)) downUntilMs = rig.nowMs() + dice.between(0, (int) LONGEST_OUTAGE_MS);
      if (rig.nowMs() >= downUntilMs) serve();
    }
    return this;
  }

  /** Returns every event that was published, in order. */
  public List<Step.Emitted> log() {
    return List.copyOf(log);
  }

  List<Violation> violations() {
    return guarantees.finish(rig.nowMs());
  }

  Set<Hole> holes() {
    return guarantees.holes();
  }

  String owner() {
    return group.owner();
  }

  private void serve() {
    if (clockFaults != null) clockFaults.advance().forEach(tick -> post(tick.signed(), 0));
    while (!network.isEmpty() && network.peek().atMs() <= rig.nowMs()) {
      SignedOp record = network.remove().record();
      if (!host.take(record) && dice.oneIn(2)) post(record, dice.between(0, 100));
    }
    if (dice.oneIn(2)) host.chores().forEach(chore -> post(chore.signed(), dice.between(0, 30)));
    if (dice.oneIn(20)) guarantees.saw(rig.view().checkpoint());
    rig.view()
        .jobRow("j" + dice.between(0, 50))
        .ifPresent(job -> guarantees.saw("reader", rig.groupId, job));
    if (dice.oneIn(10)) snoop.query();
    if (!faultless) return;
    watch.checkNothingIsLeftFor(dice.word(JobTraffic.WORKERS));
    if (dice.oneIn(5)) watch.checkPrefetchOvertakesNothing(dice.word(JobTraffic.WORKERS));
    if (dice.oneIn(100)) new ShareAudit(store).check();
  }

  private void send(Request request) {
    if (keepsOpsLong && request.actions().contains("op_retention_ms")) return;
    Op.Builder draft = rig.draft(request.actions()).setHlc(clock(request.author()).tick());
    if (request.shiftMs() != 0) {
      draft.setHlc(HybridClock.reading(rig.nowMs() + request.shiftMs(), 0));
    } else if (dice.oneIn(30)) {
      long shiftMs = dice.oneIn(4) ? 32_000 : dice.between(-20_000, 12_000);
      draft.setHlc(HybridClock.reading(rig.nowMs() + shiftMs, 0));
    }
    int parentOdds = draft.getActions(0).hasUpgradeGroup() ? 2 : 12;
    while (dice.oneIn(parentOdds) && !opIds.isEmpty()) draft.addParents(dice.recent(opIds, 8));
    if (dice.oneIn(25)) draft.setStateHash(rig.view().checkpoint().getStateHash());
    VerifiedOp op = rig.sign(request.author(), draft);
    sent.put(op.id(), op);
    opIds.add(op.id());
    if (!dice.oneIn(30)) post(op.signed(), dice.between(0, dice.oneIn(10) ? 2_000 : 80));
    if (dice.oneIn(10)) post(op.signed(), dice.between(0, 20_000));
    // An op that is refused for its stamp comes again when that time has come.
    if (op.wallMs() - rig.nowMs() > 10_000) post(op.signed(), op.wallMs() - rig.nowMs());
    if (dice.oneIn(50)) {
      Op asOwner =
          op.op().toBuilder().setAuthor(rig.names.key("owner").publicKey()).clearNonce().build();
      post(op.signed().toBuilder().setOp(asOwner.toByteString()).build(), 0);
    }
  }

  private void post(SignedOp record, long delayMs) {
    network.add(new Delivery(rig.nowMs() + delayMs, deliveries++, record));
  }

  private void hear(Step step) {
    log.addAll(step.events());
    step.events().forEach(event -> guarantees.event(event.bytes()));
    jobs.hear(step);
    intruder.hear(step);
    snoop.hear(step);
    if (faultless) watch.hear(step);
    for (Change change : Rig.changes(step)) {
      VerifiedOp missing = sent.get(change.getMissingParent().getOpId());
      if (missing != null && dice.oneIn(3)) post(missing.signed(), dice.between(0, 100));
    }
  }

  private void answer(Receipt receipt) {
    guarantees.saw(rig.groupId, receipt);
    HybridClock clock = clock(rig.names.shorten(receipt.getAuthor()));
    if (receipt.getReason() == Reason.CLOCK_AHEAD) {
      clock.resetTo(receipt.getLogTimeMs());
    } else if (dice.oneIn(4)) {
      clock.receive(receipt.getHlc(), receipt.getLogTimeMs());
    }
  }

  private HybridClock clock(String author) {
    return clocks.computeIfAbsent(
        author,
        name -> {
          long skewMs = dice.pick(List.of(-600_000, -700, 0, 0, 700, 600_000));
          return new HybridClock(() -> rig.nowMs() + skewMs);
        });
  }
}
