package io.muster.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The muster command as a real process. Closing it kills it and its children. */
public final class MusterProcess implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofMinutes(4);

  private final Process process;
  private final Path out;
  private final Path err;

  private MusterProcess(Process process, Path out, Path err) {
    this.process = process;
    this.out = out;
    this.err = err;
  }

  /** Runs a command to its end, with {@code home} as {@code $MUSTER_HOME}. */
  public static Finished run(Path home, String... args) {
    try (MusterProcess process = start(home, args)) {
      return process.awaitExit();
    }
  }

  public static MusterProcess start(Path home, String... args) {
    return start(home, Map.of(), args);
  }

  /** Starts a command on the tests' classpath, in the folder {@code home}. */
  public static MusterProcess start(Path home, Map<String, String> environment, String... args) {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"));
    command.add("-Djava.io.tmpdir=" + temporaryFolder(home));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), Main.class.getName()));
    command.addAll(List.of(args));
    return launch(home, environment, command);
  }

  /** Starts any command line the same way, such as a launcher script. */
  public static MusterProcess launch(
      Path home, Map<String, String> environment, List<String> command) {
    try {
      Path output = Files.createDirectories(home.resolve("output"));
      Path out = Files.createTempFile(output, "process", ".out");
      Path err = Files.createTempFile(output, "process", ".err");
      ProcessBuilder builder = new ProcessBuilder(command).directory(home.toFile());
      builder.environment().keySet().removeIf(name -> name.matches("MUSTER_.*|.*JAVA.*_OPTIONS"));
      builder.environment().put("MUSTER_HOME", home.toString());
      builder.environment().put("LC_ALL", "C.UTF-8");
      builder.environment().putAll(environment);
      Process process = builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
      process.getOutputStream().close();
      return new MusterProcess(process, out, err);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns the folder in which the processes of one home keep their temporary files. */
  public static Path temporaryFolder(Path home) {
    try {
      return Files.createDirectories(home.resolve("tmp"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Waits for a line of standard output with this start, and fails if the process ends first. */
  public String awaitLine(String start) {
    await().atMost(PATIENCE).until(() -> !process.isAlive() || line(start).isPresent());
    assertThat(line(start)).as("a line starting %s in:%n%s%s", start, out(), err()).isPresent();
    return line(start).orElseThrow();
  }

  public Finished awaitExit() {
    await().atMost(PATIENCE).until(() -> !process.isAlive());
    return new Finished(process.exitValue(), out(), err());
  }

  /** Sends SIGTERM and waits for the end. */
  public Finished stop() {
    process.destroy();
    return awaitExit();
  }

  /** Sends SIGKILL, to the process first, so that it sees nothing of its children's ends. */
  public void kill() {
    List<ProcessHandle> children = process.descendants().toList();
    process.destroyForcibly().onExit().join();
    children.forEach(ProcessHandle::destroyForcibly);
  }

  public ProcessHandle handle() {
    return process.toHandle();
  }

  public String out() {
    return read(out);
  }

  public String err() {
    return read(err);
  }

  @Override
  public void close() {
    kill();
  }

  private Optional<String> line(String start) {
    return out().lines().filter(line -> line.startsWith(start)).findFirst();
  }

  private static String read(Path file) {
    try {
      return new String(Files.readAllBytes(file), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
