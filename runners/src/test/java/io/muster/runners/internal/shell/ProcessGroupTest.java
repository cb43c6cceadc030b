package io.muster.runners.internal.shell;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ProcessGroupTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "echo \"$0 $# [$1] [$code]\"",
        "cat; echo 'a  \"b\" %s \\'",
        "echo a & wait; echo b",
        "trap 'echo last' EXIT; echo first; exit 3",
        "set -e; false; echo unreached",
        "exec sh -c 'echo replaced; exit 4'",
        "# a comment\ncat <<END\ntext\nEND",
        "echo a; )",
        "no-such-program",
        "echo leaked >&3",
        "exec sh -c \"[ \\$\\$ = $$ ] && echo same\"",
        "trap 'echo caught' USR1; kill -s USR1 ${$}; echo on"
      })
  void aCommandEndsAsItWouldUnderAPlainShell(String command) throws Exception {
    Path input = Files.writeString(folder.resolve("input"), "payload");
    Process plain =
        new ProcessBuilder("/bin/sh", "-c", command).redirectInput(input.toFile()).start();

    Process supervised = ProcessGroup.start(new ProcessBuilder(), command, input, null);

    assertThat(outcome(supervised)).isEqualTo(outcome(plain));
  }

  private static String outcome(Process process) throws IOException, InterruptedException {
    return new String(process.getInputStream().readAllBytes(), UTF_8)
        + " exit "
        + process.waitFor();
  }
}
