package io.muster.system.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.muster.checkers.internal.Guarantee;
import io.muster.checkers.internal.Violation;
import io.muster.cli.Main;
import io.muster.system.faults.FaultRun.Size;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumSet;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/**
 * {@code -Dmuster.faults=long} runs the long form, and {@code -Dmuster.seed=N} other faults. The
 * properties {@code muster.faults.jobs}, {@code .count} and {@code .sorts} resize either form.
 */
@Tag("full")
class FaultRunTest {
  private static final Set<Fault> AIMED =
      EnumSet.of(
          Fault.KILL_AFTER_ANSWER, Fault.PAUSE_AFTER_ANSWER, Fault.DELETE_STATE_AFTER_ANSWER);

  /** The short form does these three only as aimed faults. */
  private static final Set<Fault> SHORT_SORTS =
      EnumSet.complementOf(
          EnumSet.of(Fault.KILL_INSTANCE, Fault.PAUSE_INSTANCE, Fault.DELETE_STATE));

  private static final Duration HOURS = Duration.ofHours(2);
  private static final Size SHORT =
      new Size(1, 2, 4, 4_000, SHORT_SORTS.size(), SHORT_SORTS, HOURS);
  private static final Size AIMED_ONLY = new Size(1, 1, 1, 60, AIMED.size(), AIMED, HOURS);

  /** Kafka's own elections go by the wall clock, and stand still for as long as it went back. */
  private static final Size LONG =
      new Size(3, 4, 8, 1_000_000, 100, EnumSet.allOf(Fault.class), Duration.ofSeconds(25));

  private static final Release WITH_SMALL_HEAP =
      (home, environment, args) ->
          Jvms.start(home, environment, Jvms.CLASS_PATH, Main.class.getName(), args);

  private final long seed = Long.getLong("muster.seed", 1);

  @TempDir(cleanup = CleanupMode.ON_SUCCESS)
  Path folder;

  @Test
  void theGuaranteesHoldWhileThingsDie() throws Exception {
    Size size = resized("long".equals(System.getProperty("muster.faults")) ? LONG : SHORT);
    try (FaultRun run = new FaultRun(folder, size, seed, WITH_SMALL_HEAP)) {
      run.run();

      assertThat(run.inflicted()).hasSize(Math.min(size.faults(), size.sorts().size()));
    }
  }

  @Test
  void aServiceThatReadsItsOwnClockFailsTheRun_atEachAimedFault() throws Exception {
    try (FaultRun run = new FaultRun(folder, AIMED_ONLY, seed, new OwnClockRelease(folder))) {
      assertThatThrownBy(run::run).hasMessageContaining("DURABLE");

      assertThat(run.violations()).map(Violation::guarantee).containsOnly(Guarantee.DURABLE);
      assertThat(run.hits()).hasSameSizeAs(AIMED);
      for (AnswerWindow.Hit hit : run.hits()) {
        assertThat(run.violations())
            .map(Violation::detail)
            .anyMatch(told -> told.contains("op " + hit.opId() + " is APPLIED"))
            .anyMatch(told -> told.contains("SCHEDULED job \"" + hit.jobId() + "\""))
            .anyMatch(told -> told.contains("GRANTED job \"" + hit.jobId() + "\""));
      }
    }
  }

  private static Size resized(Size form) {
    String named = System.getProperty("muster.faults.sorts");
    Set<Fault> sorts =
        named == null
            ? form.sorts()
            : Stream.of(named.split(",", -1)).map(Fault::valueOf).collect(Collectors.toSet());
    return new Size(
        form.brokers(),
        form.partitions(),
        form.groups(),
        Integer.getInteger("muster.faults.jobs", form.jobs()),
        Integer.getInteger("muster.faults.count", named == null ? form.faults() : sorts.size()),
        sorts,
        form.clockStep());
  }
}
