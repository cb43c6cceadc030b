package io.muster.system.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.muster.checkers.internal.Guarantee;
import io.muster.checkers.internal.Violation;
import io.muster.system.faults.FaultRun.Size;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/** {@code -Dmuster.faults=long} runs the long form, and {@code -Dmuster.seed=N} other faults. */
@Tag("full")
class FaultRunTest {
  private static final Set<Fault> AIMED =
      EnumSet.of(
          Fault.KILL_AFTER_ANSWER, Fault.PAUSE_AFTER_ANSWER, Fault.DELETE_STATE_AFTER_ANSWER);

  /** The short form does these three only as aimed faults. */
  private static final Set<Fault> SHORT_SORTS =
      EnumSet.complementOf(
          EnumSet.of(Fault.KILL_INSTANCE, Fault.PAUSE_INSTANCE, Fault.DELETE_STATE));

  private static final Size SHORT = new Size(1, 4, 4, 1_000, SHORT_SORTS.size(), SHORT_SORTS);
  private static final Size LONG = new Size(3, 6, 50, 2_000, 30, EnumSet.allOf(Fault.class));
  private static final Size AIMED_ONLY = new Size(1, 1, 1, 60, AIMED.size(), AIMED);

  private final long seed = Long.getLong("muster.seed", 1);

  @TempDir(cleanup = CleanupMode.ON_SUCCESS)
  Path folder;

  @Test
  void theGuaranteesHoldWhileThingsDie() throws Exception {
    Size size = "long".equals(System.getProperty("muster.faults")) ? LONG : SHORT;
    try (FaultRun run = new FaultRun(folder, size, seed, Release.CURRENT)) {
      run.run();

      assertThat(run.hits()).hasSizeGreaterThanOrEqualTo(AIMED.size());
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
}
