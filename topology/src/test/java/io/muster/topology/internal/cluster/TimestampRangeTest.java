package io.muster.topology.internal.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TimestampRangeTest {
  private static final long NOW_MS = 1_800_000_000_000L;

  @ParameterizedTest(name = "{0}: {1} is kept: {2}")
  @CsvSource({
    "cleanup.policy=delete retention.ms=-1, -P9000D, true",
    "cleanup.policy=delete retention.ms=-1, PT2H, true",
    "cleanup.policy=delete retention.ms=-1, P2D, false",
    "cleanup.policy=delete retention.ms=604800000, -P3D, true",
    "cleanup.policy=delete retention.ms=604800000, -P4D, false",
    "cleanup.policy=compact retention.ms=604800000, -P30D, true",
    "*before.max.ms=60000, -PT29S, true",
    "*before.max.ms=60000, -PT31S, false",
    "*before.max.ms=60000, PT2H, true",
    "*after.max.ms=3600000, PT54M, true",
    "*after.max.ms=3600000, PT56M, false",
    "*difference.max.ms=60000 *before.max.ms=9223372036854775807, -PT31S, false",
    "*difference.max.ms=60000 *after.max.ms=9223372036854775807, PT31S, false",
    "*difference.max.ms=60000 *before.max.ms=3600000, -PT30M, true"
  })
  void aTimeIsKeptUnlessTheTopicMightRefuseItOrSoonDeleteIt(
      String settings, Duration fromNow, boolean kept) {
    Config config =
        new Config(
            Stream.of(settings.replace("*", "message.timestamp.").split(" ", -1))
                .map(setting -> setting.split("=", 2))
                .map(pair -> new ConfigEntry(pair[0], pair[1]))
                .toList());
    long wantedMs = NOW_MS + fromNow.toMillis();

    assertThat(TimestampRange.of(config).choose(wantedMs, NOW_MS))
        .isEqualTo(kept ? wantedMs : NOW_MS);
  }
}
