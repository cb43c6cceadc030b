package io.muster.system.upgrade;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.checkers.internal.simulation.Course;
import io.muster.checkers.internal.simulation.Simulation;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Event;
import io.muster.proto.JobChange;
import io.muster.proto.Link;
import io.muster.proto.Op;
import io.muster.proto.SignedOp;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.rig.Rig;
import io.muster.rules.internal.scenario.Scenario;
import io.muster.rules.internal.step.Effort;
import io.muster.system.Checkout;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Version 1 of the rules gives the events and the state that 0.1.0 gave, byte for byte. {@code
 * -Dmuster.seeds=N} runs more seeds.
 */
@Tag("full")
class Version1RulesTest {
  private static final String CLAIM = "claim_next count=1 lease_duration_ms=1d ";

  private static OldRules oldRules;

  @BeforeAll
  static void load() throws IOException, ReflectiveOperationException {
    oldRules = new OldRules();
  }

  @AfterAll
  static void unload() throws IOException {
    oldRules.close();
  }

  static LongStream seeds() {
    return LongStream.rangeClosed(1, Long.getLong("muster.seeds", 1));
  }

  static List<Path> scenarios() throws IOException {
    List<Path> ofVersion1 = new ArrayList<>();
    try (Stream<Path> paths = Files.walk(Checkout.file("rules/src/test/scenarios"))) {
      for (Path file : paths.filter(Files::isRegularFile).sorted().toList()) {
        if (Scenario.versions(Files.readAllLines(file)).contains(RulesVersion.V1))
          ofVersion1.add(file);
      }
    }
    return ofVersion1;
  }

  @ParameterizedTest
  @MethodSource("scenarios")
  void inAScenario(Path file) throws IOException {
    List<Step.Emitted> log = new ArrayList<>();
    Rig rig = new Rig(new MemoryStore(), RulesVersion.V1);
    rig.listen(step -> log.addAll(step.events()));
    new Scenario(rig).run(Files.readAllLines(file));

    assertOldRulesWrite(log);
  }

  @ParameterizedTest(name = "seed {0}")
  @MethodSource("seeds")
  void inTheSimulation(long seed) {
    assertOldRulesWrite(new Simulation(seed, Course.STAYS_ON_VERSION_1).run(2_500).log());
  }

  @ParameterizedTest(name = "seed {0}")
  @MethodSource("seeds")
  void inACrowdedGroup(long seed) {
    List<Step> steps = new Crowd(new TwinGroup(oldRules), seed).run(250);

    assertThat(steps)
        .anyMatch(
            step ->
                step.head().getStandingClaims() > 1_000
                    && !Rig.jobs(step, JobChange.Cause.GRANTED).isEmpty());
    assertThat(steps).as("steps that spend a budget").anyMatch(step -> step.head().getUnfinished());
    System.out.println(
        +seed
            + " steps "
            + steps.size()
            + " unfinished "
            + steps.stream().filter(it -> it.head().getUnfinished()).count()
            + " granting "
            + steps.stream().filter(it -> !Rig.jobs(it, JobChange.Cause.GRANTED).isEmpty()).count()
            + " dear "
            + steps.stream().filter(it -> it.tally().effort() > 9000).count());
  }

  @Test
  void withOpsThatThisReleaseWouldTurnAway() {
    TwinGroup group = new TwinGroup(oldRules);
    group.send(
        "owner",
        "create_group name=test settings.op_retention_ms=5s settings.max_clock_ahead_ms=1m");
    group.send("owner", "add_member member=@toy capabilities=all");
    String deep = "a.".repeat(120);
    group.send("owner", "route_kind kind=%s7.* route=@owner".formatted(deep));
    group.send("owner", "set_limit limit.name=a.a.a.a.* limit.concurrency=1");
    group.send(
        "toy", join(200, ";", i -> "schedule_job job_id=d" + i + " kind=" + deep + i + ".x"));
    group.send("toy", join(1_000, ";", i -> "schedule_job job_id=j" + i + " kind=toy" + i));

    group.send(
        "toy",
        join(5, ";", i -> CLAIM + "kinds=" + join(120, ",", n -> "a.".repeat(120 - n) + "*")));
    Step dear = group.send("toy", join(60, ";", i -> CLAIM + "kinds=" + join(8, ",", n -> "*")));
    group.send(
        "toy",
        join(
            100,
            ";",
            i ->
                CLAIM
                    + "wait_ms=1h claim_id=c"
                    + i
                    + " kinds="
                    + join(256, ",", n -> "k" + n % 200)));
    VerifiedOp parent = group.rig.sign("toy", group.rig.draft("tick"));
    for (int op = 0; op < 3; op++) {
      group.send(
          "toy", group.rig.draft(join(30, ";", i -> CLAIM + "kinds=*")).addParents(parent.id()));
    }
    group.take(parent.signed(), group.rig.nowMs(), false);
    group.send("owner", "upgrade_group");
    Op.Builder early =
        group.rig.draft("remove_member member=@toy").setHlc(HybridClock.reading(51_000, 0));
    SignedOp removal = group.rig.sign("owner", early).signed();
    group.take(removal, group.rig.nowMs(), false);
    group.catchUp(11_000);
    group.send("owner", "add_member member=@toy capabilities=all");

    assertThat(dear.tally().effort()).isGreaterThan(Effort.OP);
    assertThat(group.take(removal, group.rig.nowMs(), false)).as("the removal, again").isPresent();
  }

  /** Gives 0.1.0 the ops of a log that this release wrote, up to any that asks for version 2. */
  private static void assertOldRulesWrite(List<Step.Emitted> log) {
    TwinGroup group = new TwinGroup(oldRules);
    List<Event> written = new ArrayList<>();
    List<Event> again = new ArrayList<>();
    for (Step.Emitted emitted : log) {
      Event event = emitted.event();
      Link link = event.getLink();
      if (link.getOfferedRulesVersion() != 0) break;
      if (event.hasLink()) written.add(event);
      if (!link.hasOp()) continue;
      Step step = group.take(link.getOp(), event.getLogTimeMs(), link.getByService()).orElseThrow();
      step.events().forEach(part -> again.add(part.event()));
    }
    assertThat(again).isEqualTo(written);
  }

  private static String join(int count, String separator, IntFunction<String> item) {
    return IntStream.range(0, count).mapToObj(item).collect(joining(separator));
  }
}
