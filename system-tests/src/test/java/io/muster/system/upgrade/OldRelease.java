package io.muster.system.upgrade;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Finished;
import io.muster.cli.MusterProcess;
import io.muster.system.Checkout;
import io.muster.system.Jdk;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Runs release 0.1.0, as {@code .ci/build-old-release} builds it, with this home folder. */
record OldRelease(Path home) {
  private static final String QUICK_START = "-XX:TieredStopAtLevel=1";

  /** Runs a command to its end. */
  Finished run(String... args) {
    try (MusterProcess process = start(args)) {
      return process.awaitExit();
    }
  }

  MusterProcess start(String... args) {
    return start(home, Map.of(), args);
  }

  static MusterProcess start(Path home, Map<String, String> environment, String... args) {
    Map<String, String> all = new HashMap<>(environment);
    all.put("JAVA_HOME", System.getProperty("java.home"));
    all.put(
        "MUSTER_JAVA_OPTS",
        QUICK_START + " -Djava.io.tmpdir=" + MusterProcess.temporaryFolder(home));
    List<String> command = new ArrayList<>(List.of(folder().resolve("bin/muster").toString()));
    command.addAll(List.of(args));
    return MusterProcess.launch(home, all, command);
  }

  /** Compiles a class of this module against the release's jars alone, and runs it on them. */
  Finished runProgram(Class<?> main, String... args) {
    Path source =
        Checkout.file("system-tests/src/test/java/" + main.getName().replace('.', '/') + ".java");
    List<String> command = new ArrayList<>(List.of(Jdk.program("java"), QUICK_START));
    command.addAll(List.of("-cp", folder().resolve("lib/*").toString(), source.toString()));
    command.addAll(List.of(args));
    try (MusterProcess process = MusterProcess.launch(home, Map.of(), command)) {
      return process.awaitExit();
    }
  }

  static Path folder() {
    Path folder = Checkout.file(System.getProperty("muster.oldRelease", "target/muster-0.1.0"));
    assertThat(folder.resolve("lib/muster-client-0.1.0.jar"))
        .as("release 0.1.0; run .ci/build-old-release, or name a build with -Dmuster.oldRelease")
        .isRegularFile();
    return folder;
  }
}
