package io.muster.client.internal.offline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClockOffsetTest {
  private static final long HOUR_MS = 3_600_000;

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(ints = {-1, 1})
  void aWrongClockIsMadeUpForUntilItIsPutRight(int hours) {
    onAClockOffBy(hours).note(System.currentTimeMillis());

    assertThat(onAClockOffBy(hours).offsetMs()).isCloseTo(-hours * HOUR_MS, within(60_000L));
    assertThat(onAClockOffBy(0).offsetMs()).isZero();
  }

  @Test
  void aSyncWithARightClockForgetsTheOffset() {
    onAClockOffBy(1).note(System.currentTimeMillis());
    onAClockOffBy(0).note(System.currentTimeMillis());

    assertThat(folder).isEmptyDirectory();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "muster.clock.v1 1 2", "muster.clock.v2 9000000 0 0\n", "\0\0\0é"})
  void aFileThatCannotBeReadTellsNothingAndIsReplaced(String text) throws IOException {
    Files.writeString(folder.resolve("clock"), text);

    assertThat(onAClockOffBy(-1).offsetMs()).isZero();
    onAClockOffBy(-1).note(System.currentTimeMillis());
    assertThat(onAClockOffBy(-1).offsetMs()).isPositive();
  }

  private ClockOffset onAClockOffBy(int hours) {
    return new ClockOffset(folder, Clock.offset(Clock.systemUTC(), Duration.ofHours(hours)));
  }
}
