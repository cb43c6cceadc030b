package io.muster.cli.internal.job;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.OfflineHome;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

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
            "{\"kind\":\"k\"} {}",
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
}
