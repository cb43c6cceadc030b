package io.muster.checkers.internal.simulation;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import io.muster.checkers.internal.Guarantee;
import io.muster.checkers.internal.Hole;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Graph;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Link;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.Rules;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.rig.Rig;
import io.muster.rules.internal.store.Table;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** {@code -Dmuster.seeds=N} runs more seeds, and {@code -Dmuster.seed=N} starts at another. */
class SimulationTest {
  private static final int OPS = 2_500;

  /** The tables that may hold something in a group with no jobs and no waiting ops. */
  private static final Set<Byte> LASTING =
      Stream.of(
              Table.HEAD,
              Table.COUNTS,
              Table.PAYERS,
              Table.GROUP_ROWS,
              Table.MEMBER_NAMES,
              Table.ROW_NAMES,
              Table.CONTEXT_MEMBERS,
              Table.HEADS,
              Table.RECEIPTS,
              Table.OPS_BY_AGE)
          .map(Table::id)
          .collect(toSet());

  /** What disorder can do to an upgrade. */
  private enum UpgradeFate {
    COMES_BEFORE_THE_OFFER,
    WAITS_FOR_A_PARENT;

    static Optional<UpgradeFate> in(Event event) {
      boolean asked = event.getLink().getOfferedRulesVersion() != 0;
      for (Receipt receipt : event.getReceiptsList()) {
        if (receipt.getDetail().contains("cluster upgrade"))
          return Optional.of(COMES_BEFORE_THE_OFFER);
        if (asked && receipt.getReason() == Reason.PARENT_MISSING)
          return Optional.of(WAITS_FOR_A_PARENT);
      }
      return Optional.empty();
    }
  }

  /** How the lease of a prefetched job can end. */
  private static final Set<JobChange.Cause> SPARE_ENDINGS =
      EnumSet.of(JobChange.Cause.COMPLETED, JobChange.Cause.YIELDED, JobChange.Cause.EXPIRED);

  static LongStream seeds() {
    long first = Long.getLong("muster.seed", 1);
    return LongStream.range(first, first + Long.getLong("muster.seeds", 3));
  }

  @ParameterizedTest(name = "seed {0}")
  @MethodSource("seeds")
  void theGuaranteesHoldAndEverythingDrains(long seed) {
    assertThatCode(
            () -> {
              Simulation simulation = new Simulation(seed).run(OPS);
              assertReplayGivesTheSameStore(simulation);
              drain(simulation);
              assertThat(simulation.violations()).isEmpty();
              assertThat(simulation.rig.view().head().orElseThrow().getVersion())
                  .isEqualTo(Course.of(seed) == Course.STAYS_ON_VERSION_1 ? 1 : 2);
              assertNothingIsLeft(simulation.store);
            })
        .as("seed %d", seed)
        .doesNotThrowAnyException();
  }

  /**
   * Short retentions make time wait to go back, so only with a long one must leases end on time.
   */
  @Tag("full")
  @ParameterizedTest(name = "seed {0}")
  @MethodSource("seeds")
  void theGuaranteesHoldWhileTheBrokersClockSteps(long seed) {
    boolean remembersLong = seed % 2 != 0;
    Set<Guarantee> checked = EnumSet.allOf(Guarantee.class);
    if (!remembersLong) checked.remove(Guarantee.LIVE);
    Simulation simulation = new Simulation(seed, Course.STARTS_ON_VERSION_2, Fault.NONE, checked);
    if (remembersLong) simulation.keepingOpsForADay();

    simulation.withClockSteps(true).run(OPS / 3).withClockSteps(false).run(OPS / 25);

    assertThat(simulation.violations()).as("seed %d", seed).isEmpty();
    assertReplayGivesTheSameStore(simulation);
    if (!remembersLong) return;

    assertThat(simulation.rig.view().head().orElseThrow().getLogTimeMs())
        .isLessThan(simulation.rig.nowMs() + 20_000);
  }

  @Test
  @Tag("full")
  void runsReachEveryChange_everyHostileAction_andWhatDisorderCauses() {
    Set<Enum<?>> unseen = new HashSet<>();
    unseen.addAll(EnumSet.range(JobChange.Cause.SCHEDULED, JobChange.Cause.PASSED_OVER));
    unseen.addAll(EnumSet.range(Reason.CLOCK_AHEAD, Reason.PARENT_REJECTED));
    unseen.addAll(EnumSet.range(Reason.STALE_STATE_HASH, Reason.GRANT_EXCEEDS_OWN));
    unseen.addAll(EnumSet.range(Reason.UNKNOWN_JOB, Reason.CONTEST_LOST));
    unseen.addAll(
        List.of(
            Reason.BUFFER_TIMEOUT,
            Reason.LIMIT_REACHED,
            Reason.RUN_OVERLAPS,
            Reason.MEMBER_NAME_TAKEN));

    unseen.addAll(EnumSet.allOf(UpgradeFate.class));
    unseen.addAll(EnumSet.complementOf(EnumSet.of(Action.ActionCase.ACTION_NOT_SET)));

    for (long seed = 1; seed <= 20 && !unseen.isEmpty(); seed++) {
      Simulation simulation =
          new Simulation(seed, Course.IS_UPGRADED, Fault.NONE, Set.of()).run(OPS);
      for (Step.Emitted it : simulation.log()) {
        Event event = it.event();
        event.getChangesList().forEach(change -> unseen.remove(change.getJob().getCause()));
        event.getReceiptsList().forEach(receipt -> unseen.remove(receipt.getReason()));
        UpgradeFate.in(event).ifPresent(unseen::remove);
        if (event.hasLink()
            && Intruder.KEYS.contains(simulation.rig.names.shorten(event.getAuthor()))) {
          VerifiedOp.trusted(event.getLink().getOp())
              .op()
              .getActionsList()
              .forEach(action -> unseen.remove(action.getActionCase()));
        }
      }
    }
    assertThat(unseen).isEmpty();
  }

  @Test
  void prefetchedJobsAreCompleted_givenBack_andLeftToExpire() {
    Set<JobChange.Cause> unseen = EnumSet.copyOf(SPARE_ENDINGS);
    for (long seed = 1; seed <= 10 && !unseen.isEmpty(); seed++) {
      Set<String> prefetched = new HashSet<>();
      Simulation simulation =
          new Simulation(seed, Course.STARTS_ON_VERSION_2, Fault.NONE, Set.of()).run(600);
      for (Step.Emitted it : simulation.log()) {
        for (Change change : it.event().getChangesList()) {
          JobChange how = change.getJob();
          String attempt = how.getJob().getJobId() + "#" + how.getJob().getAttempt();
          if (how.getClaimId().equals(JobTraffic.SPARE_CLAIM)) prefetched.add(attempt);
          if (prefetched.contains(attempt)) unseen.remove(how.getCause());
        }
      }
    }
    assertThat(unseen).isEmpty();
  }

  @Test
  void underVersion1TheIntruderGetsThroughEachKnownHoleAndNoOther() {
    Set<Hole> unused = EnumSet.allOf(Hole.class);
    Set<Guarantee> checked = Set.of(Guarantee.AUTHENTIC, Guarantee.CAUSAL, Guarantee.CONFINED);
    for (long seed = 1; seed <= 10 && !unused.isEmpty(); seed++) {
      Simulation simulation =
          new Simulation(seed, Course.STAYS_ON_VERSION_1, Fault.NONE, checked).run(OPS);
      assertThat(simulation.violations()).as("seed %d", seed).isEmpty();
      unused.removeAll(simulation.holes());
    }
    assertThat(unused).isEmpty();
  }

  @ParameterizedTest(name = "{0} catches {1}")
  @CsvSource({
    "AUTHENTIC, SKIPS_SIGNATURES, the signature is not the author's",
    "AUTHENTIC, KEEPS_REMOVED_MEMBERS, without authority",
    "CAUSAL, IGNORES_PARENTS, before its parent",
    "CAUSAL, IGNORES_OP_IDS, applied twice",
    "ONE_HOLDER, IGNORES_ATTEMPTS, completed by a stale attempt",
    "ONE_HOLDER, PUBLISHES_ABORTED_STEPS, granted while CLAIMED",
    "LIVE, NEVER_EXPIRES_LEASES, the lease of job",
    "LIVE, TAKES_NO_CLAIM_AS_SPARE, though it has one attempt",
    "LIVE, TAKES_NO_CLAIM_AS_SPARE, though it has failed before",
    "LIVE, TAKES_NO_CLAIM_AS_SPARE, though it is limited",
    "LIVE, TAKES_NO_CLAIM_AS_SPARE, used an attempt when a spare lease expired",
    "LIVE, TAKES_EVERY_CLAIM_AS_SPARE, used 0 attempts when a plain lease expired",
    "DURABLE, ANSWERS_BEFORE_COMMIT, not in the log",
    "REPLAYABLE, DECIDES_ON_UNLOGGED_INPUT, replay gives another entry",
    "CONFINED, CANCELS_ANOTHER_JOB, CANCELLED with no action",
    "CONFINED, GRANTS_MORE_THAN_ASKED, a row was written with no action",
    "CONFINED, NAMES_THE_KIND_OF_UNKNOWN_JOBS, got an answer that names",
    "CONFINED, STREAMS_EVERY_CHANGE, a hidden Job",
    "CONFINED, LISTS_THE_WHOLE_STORE, a hidden KindCounts",
    "CONFINED, EXPLAINS_ANY_JOB, was told something hidden",
    "CONFINED, KEEPS_A_READERS_RIGHTS, was shown a hidden",
    "CONFINED, ONLY_ANNOUNCES_VERSION_2, which is hidden from",
    "CONFINED, ONLY_ANNOUNCES_VERSION_2, the id of a schedule's run",
    "CONFINED, ONLY_ANNOUNCES_VERSION_2, without the right to",
    "AUTHENTIC, ONLY_ANNOUNCES_VERSION_2, reserved for another key",
    "AUTHENTIC, ONLY_ANNOUNCES_VERSION_2, against a route"
  })
  void eachCheckerCatchesAPlantedFault(Guarantee guarantee, Fault fault, String symptom) {
    boolean caught =
        LongStream.rangeClosed(1, 30)
            .mapToObj(
                seed ->
                    new Simulation(seed, Course.STARTS_ON_VERSION_2, fault, Set.of(guarantee))
                        .run(600)
                        .violations())
            .flatMap(List::stream)
            .anyMatch(it -> it.guarantee() == guarantee && it.detail().contains(symptom));

    assertThat(caught).as("a violation that says: " + symptom).isTrue();
  }

  private static void assertReplayGivesTheSameStore(Simulation simulation) {
    MemoryStore replica = new MemoryStore();
    for (Step.Emitted emitted : simulation.log()) {
      Link link = emitted.event().getLink();
      if (!link.hasOp()) continue;
      Rules.replay(replica, VerifiedOp.trusted(link.getOp()), emitted.event());
    }
    StoredState.Sum sum = new StoredState.Sum();
    replica.sorted().forEach(sum::add);

    assertThat(pairs(replica)).isEqualTo(pairs(simulation.store));
    assertThat(sum.matches(simulation.rig.view().head().orElseThrow())).isTrue();
  }

  /** Lifts what holds jobs back, lets the owner work them all, and waits out retention. */
  private static void drain(Simulation simulation) {
    Rig rig = simulation.rig;
    String owner = simulation.owner();
    rig.pass(30_000);
    for (String id : List.of("s", "m")) rig.send(owner, "delete_schedule schedule_id=" + id);
    for (String name : List.of("gpu.*", "gpu.large", "mail"))
      rig.given(owner, "route_kind kind=" + name);
    for (String name : List.of("lab", "vault")) rig.send(owner, "join_context context=" + name);
    for (Graph graph : rig.view().listings().graphs(new Pager("", 0)).getGraphsList()) {
      if (graph.getReserved()) rig.send(owner, "cancel_graph graph_id=" + graph.getGraphId());
    }
    for (String kind : List.of("*", "cpu", "gpu.*", "gpu.large"))
      rig.send(owner, "resume_kind kind=" + kind);
    simulation.log().stream()
        .flatMap(part -> part.event().getChangesList().stream())
        .map(change -> change.getJob().getJob())
        .filter(Job::getHoldsKey)
        .map(Job::getJobId)
        .distinct()
        .forEach(id -> rig.send(owner, "skip_job job_id=" + id));
    for (int idleRounds = 0; idleRounds < 3; rig.pass(1_000)) {
      Step step = rig.given(owner, "claim_next kinds=* count=1000 lease_duration_ms=1m");
      idleRounds++;
      for (Job job : Rig.jobs(step, JobChange.Cause.GRANTED)) {
        rig.send(owner, "complete_job job_id=" + job.getJobId() + " attempt=" + job.getAttempt());
        idleRounds = 0;
      }
    }
    rig.pass(60_000);
  }

  private static void assertNothingIsLeft(MemoryStore store) {
    int groupIdBytes = 16;
    assertThat(store.sorted().keySet().stream().map(key -> key[groupIdBytes]).distinct())
        .as("the ids of the tables in use")
        .isSubsetOf(LASTING);
    new ShareAudit(store).checkOnlyRowsAreLeft();
  }

  private static List<String> pairs(MemoryStore store) {
    return store.sorted().entrySet().stream()
        .map(pair -> Hex.of(pair.getKey()) + " " + Hex.of(pair.getValue()))
        .toList();
  }
}
