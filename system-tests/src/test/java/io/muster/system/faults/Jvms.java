package io.muster.system.faults;

import io.muster.cli.MusterProcess;
import io.muster.embedded.LoopbackPorts;
import io.muster.system.Jdk;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Starts classes of the tests' classpath as processes, and finds ports for them. */
public final class Jvms {
  static final String CLASS_PATH = System.getProperty("java.class.path");

  private Jvms() {}

  public static MusterProcess start(Path home, String main, String... args) {
    return start(home, Map.of(), CLASS_PATH, main, args);
  }

  static MusterProcess start(
      Path home, Map<String, String> environment, String classPath, String main, String... args) {
    List<String> command = new ArrayList<>();
    command.add(Jdk.program("java"));
    command.addAll(
        List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData", "-Xmx768m"));
    // Not verifying classes shortens each start. The JVM would warn of that on standard output.
    command.addAll(List.of("-XX:-PrintWarnings", "-Xverify:none"));
    command.add("-Dorg.slf4j.simpleLogger.defaultLogLevel=warn");
    command.add("-Djava.io.tmpdir=" + MusterProcess.temporaryFolder(home));
    command.addAll(List.of("-cp", classPath, main));
    command.addAll(List.of(args));
    return MusterProcess.launch(home, environment, command);
  }

  public static List<Integer> freePorts(int count) throws IOException {
    Set<Integer> ports = new HashSet<>();
    while (ports.size() < count) ports.add(LoopbackPorts.free());
    return List.copyOf(ports);
  }
}
