package io.muster.topology.internal.state;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Optional;
import org.apache.kafka.clients.admin.ListOffsetsResult.ListOffsetsResultInfo;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TombstonesTest {
  private static final long NOW_MS = 10_000;
  private static final long SAFE_AGE_MS = 1_000;

  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "all that it lacks is young,                  50, 90, 20,  9500, SOUND",
    "an idle log ends in the marker that it lacks, 50, 51, -1,    -1, SOUND",
    "the log was idle until just now,             50, 90, 51,  9999, SOUND",
    "it lacks two old records,                    50, 90, 52,  9500, STALE",
    "all that it lacks is old,                    50, 90, -1,    -1, STALE",
    "a stamp from the future vouches for nothing, 50, 90, 20, 99000, STALE",
    "it has read all,                             50, 50, -1,    -1, SOUND",
    "the log has lost its end,                    50, 49, 20,  9500, AHEAD"
  })
  void aStoreIsJudgedByTheRecordsThatItLacks(
      String story,
      long offset,
      long end,
      long firstYoung,
      long itsTimeMs,
      Tombstones.Verdict verdict) {
    ListOffsetsResultInfo first =
        new ListOffsetsResultInfo(firstYoung, itsTimeMs, Optional.empty());
    assertThat(Tombstones.judge(offset, end, first, NOW_MS, SAFE_AGE_MS))
        .as(story)
        .isEqualTo(verdict);
  }
}
