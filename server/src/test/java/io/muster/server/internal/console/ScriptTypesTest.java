package io.muster.server.internal.console;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("full")
class ScriptTypesTest {
  @Test
  void theConsolesScriptsAgreeWithTheirTypeAnnotations(@TempDir Path folder) throws Exception {
    Path project = Path.of("jsconfig.json").toAbsolutePath();
    Path log = folder.resolve("tsc.log");
    Process tsc =
        new ProcessBuilder(
                "npx",
                "--yes",
                "--package=typescript@7.0.2",
                "tsc",
                "--checkJs",
                "--listFiles",
                "--project",
                project.toString())
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      assertThat(tsc.waitFor(5, TimeUnit.MINUTES)).isTrue();
      assertThat(tsc.exitValue()).as(Files.readString(log)).isZero();
      assertThat(log).content().contains("console/main.js", "console/graph/layout.js");
    } finally {
      tsc.destroyForcibly();
    }
  }
}
