package io.muster.runners.internal.shell;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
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
        "echo \"[$!]\"",
        "echo 'trap \"echo got\" USR1; kill -s USR1 $'$ > lib; . ./lib",
        "echo leaked >&3",
        "exec sh -c \"[ \\$\\$ = $$ ] && echo same\"",
        "trap 'echo caught' USR1; kill -s USR1 ${$}; echo on"
      })
  void aCommandEndsAsItWouldUnderAPlainShell(String command) throws Exception {
    Path input = Files.writeString(folder.resolve("input"), "payload");
    Process plain =
        new ProcessBuilder("/bin/sh", "-c", command)
            .directory(folder.toFile())
            .redirectInput(input.toFile())
            .start();

    Process supervised =
        ProcessGroup.start(new ProcessBuilder().directory(folder.toFile()), command, input, null);

    assertThat(outcome(supervised)).isEqualTo(outcome(plain));
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aCommandMayEndItsOwnProcessGroup() throws Exception {
    String command = "trap 'trap \"\" TERM; kill 0' EXIT; echo ok";

    Process supervised =
        ProcessGroup.start(new ProcessBuilder(), command, Path.of("/dev/null"), null);

    assertThat(outcome(supervised)).isEqualTo("ok\n exit 0");
  }

  private static String outcome(Process process) throws IOException, InterruptedException {
    return new String(process.getInputStream().readAllBytes(), UTF_8)
        + " exit "
        + process.waitFor();
  }
}
