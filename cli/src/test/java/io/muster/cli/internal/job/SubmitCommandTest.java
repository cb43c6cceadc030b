package io.muster.cli.internal.job;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Finished;
import io.muster.cli.OfflineHome;
import io.muster.proto.Action;
import io.muster.proto.RetryPolicy;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SubmitCommandTest {
  private OfflineHome home;

  @BeforeEach
  void makeAHome(@TempDir Path folder) throws IOException {
    home = OfflineHome.in(folder);
  }

  @Test
  void oneBadLineIsNamedAndNothingIsSubmitted() {
    Map.of(
            "{\"kind\":\"k\"",
            "not one JSON object",
            "{\"kind\":\"k\"} k",
            "not one JSON object",
            "[]",
            "not one JSON object",
            "{\"id\":\"x\"}",
            "\"kind\" is missing",
            "{\"kind\":\"\"}",
            "1 to 255 bytes",
            "{\"kind\":\"k\",\"kind\":\"l\"}",
            "given twice",
            "{\"kind\":\"k\",\"paylod\":\"x\"}",
            "\"paylod\" is not a field",
            "{\"kind\":\"k\",\"priority\":1.5}",
            "whole number",
            "{\"kind\":\"k\",\"delay\":5}",
            "not a length of time",
            "{\"kind\":\"k\",\"payload\":\"" + "x".repeat(262_145) + "\"}",
            "over the limit")
        .forEach(
            (line, cause) ->
                home.shell()
                    .pipe("{\"kind\":\"k\"}\n" + line, "submit", "--file", "-", "--offline")
                    .fails(2, "stdin:2: ", cause));

    assertThat(home.queued()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "--delay 10s --timeout 3s",
    "--delay 3s --timeout 3s",
    "--run-at 2100-01-02T00:00Z --deadline 2100-01-01T00:00Z",
    "--run-at 2100-01-01T00:00Z --timeout 1h",
    "--delay 2h --timeout 1h --deadline 2100-01-01T00:00Z",
    "--deadline 2020-01-01T00:00Z",
    "--id j --deadline 2020-01-01T00:00Z",
    "--run-at 2019-01-01T00:00Z --deadline 2020-01-01T00:00Z"
  })
  void aJobThatCanNeverRunIsRefused(String options) {
    submit(options).fails(2, "can never run");
    assertThat(home.queued()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "--delay 3s --timeout 3001ms",
    "--run-at 2020-01-01T00:00Z --timeout 1s",
    "--delay 1d --deadline 2100-01-01T00:00Z"
  })
  void aJobWithAnyTimeToRunIsTaken(String options) {
    submit(options).ok();
    assertThat(home.queued()).hasSize(1);
  }

  @Test
  void aLineThatCanNeverRunIsNamed() {
    home.shell()
        .pipe(
            "{}\n\n{\"delay\":\"2h\"}",
            "submit",
            "k",
            "--file",
            "-",
            "--timeout",
            "1h",
            "--offline")
        .fails(2, "stdin:3: ", "can never run");
    assertThat(home.queued()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "--backoff 6h, PT6H, PT6H",
    "--backoff 5m, PT5M, PT1H",
    "--backoff 6h --max-backoff 1d, PT6H, PT24H",
    "--max-backoff 6h, PT1S, PT6H"
  })
  void theDefaultCapNeverCutsTheBackoff(String options, Duration first, Duration cap) {
    submit(options).ok();

    RetryPolicy retry = home.queued().get(0).getScheduleJob().getRetry();
    assertThat(Duration.ofMillis(retry.getBackoffMs())).isEqualTo(first);
    assertThat(Duration.ofMillis(retry.getMaxBackoffMs())).isEqualTo(cap);
  }

  @Test
  void linesAndSchedulesKeepALongBackoffToo() {
    home.shell().pipe("{\"backoff\":\"6h\"}", "submit", "k", "--file", "-", "--offline").ok();
    home.shell()
        .run("schedule", "set", "s", "k", "--cron", "0 2 * * *", "--backoff", "6h", "--offline")
        .ok();

    List<Action> queued = home.queued();
    assertThat(
            List.of(
                queued.get(0).getScheduleJob().getRetry(),
                queued.get(1).getSetSchedule().getSchedule().getRetry()))
        .map(RetryPolicy::getMaxBackoffMs)
        .containsOnly(6 * 3_600_000);
  }

  @Test
  void aBackoffAboveItsCapIsRefused() {
    String error = "a back-off of 6h can never take effect under a cap of 1m";
    submit("--backoff 6h --max-backoff 1m").fails(2, error);
    home.shell()
        .pipe(
            "{\"backoff\":\"6h\"}",
            "submit",
            "k",
            "--file",
            "-",
            "--max-backoff",
            "1m",
            "--offline")
        .fails(2, "stdin:1: ", error);
    home.shell()
        .run(
            "schedule",
            "set",
            "s",
            "k",
            "--cron",
            "0 2 * * *",
            "--backoff",
            "6h",
            "--max-backoff",
            "1m",
            "--offline")
        .fails(2, error);
    assertThat(home.queued()).isEmpty();

    submit("--backoff 1m --max-backoff 1m").ok();
    submit("--max-backoff 10ms").ok();
  }

  @ParameterizedTest
  @CsvSource({
    "--backoff 60d, 60d",
    "--backoff 0, 0s",
    "--max-backoff 60d, 60d",
    "--timeout 0, 0s",
    "--timeout 99999d, 99999d",
    "--delay 99999d, 99999d"
  })
  void aTimeOutOfRangeIsSpelledAsItIsTyped(String options, String spelled) {
    submit(options)
        .fails(
            2, options.substring(0, options.indexOf(' ')) + " must be from ", ", not " + spelled);
  }

  private Finished submit(String options) {
    return home.shell().run(("submit k --offline " + options).split(" ", -1));
  }
}
