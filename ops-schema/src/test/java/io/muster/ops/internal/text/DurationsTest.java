package io.muster.ops.internal.text;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DurationsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          5min                   | PT5M
          2 hours                | PT2H
          1h30m                  | PT1H30M
          1H 30M                 | PT1H30M
          1.5h                   | PT1H30M
          1,5 Hrs                | PT1H30M
          .5s                    | PT0.5S
          1 hour and 30 minutes  | PT1H30M
          1 day, 2 hours         | PT26H
          ' 30 Secs '            | PT30S
          250 msec               | PT0.25S
          2w                     | P14D
          1209600000ms           | P14D
          PT1H30M                | PT1H30M
          pt5m                   | PT5M
          P1DT0.5S               | P1DT0.5S
          P2W                    | P14D
          01:30:00               | PT1H30M
          """)
  void readsWhatPeopleWrite(String typed, Duration meant) {
    assertThat(Durations.parse(typed)).contains(meant);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"30", "1h30", "1:30", "6M", "P6M", "1 month", "1,500s", "-5m", "", "P", "PT", "h"})
  void refusesWhatIsInDoubt(String typed) {
    assertThat(Durations.parse(typed)).isEmpty();
  }

  @Test
  void readsBackWhatItSpells() {
    new Random(18)
        .longs(500, 0, 1L << 45)
        .forEach(
            ms -> assertThat(Durations.parse(Durations.spell(ms))).contains(Duration.ofMillis(ms)));
  }
}
