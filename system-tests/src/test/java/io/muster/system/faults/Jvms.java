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
  private Jvms() {}

  public static MusterProcess start(Path home, String main, String... args) {
    List<String> command = new ArrayList<>();
    command.add(Jdk.program("java"));
    command.addAll(
        List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData", "-Xmx768m"));
    command.add("-Dorg.slf4j.simpleLogger.defaultLogLevel=warn");
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main));
    command.addAll(List.of(args));
    return MusterProcess.launch(home, Map.of(), command);
  }

  public static List<Integer> freePorts(int count) throws IOException {
    Set<Integer> ports = new HashSet<>();
    while (ports.size() < count) ports.add(LoopbackPorts.free());
    return List.copyOf(ports);
  }
}
