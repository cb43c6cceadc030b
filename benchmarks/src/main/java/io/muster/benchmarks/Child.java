package io.muster.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** A process that the benchmark started, with its errors in a log file. */
final class Child implements AutoCloseable {
  private static final Duration TIME_LIMIT = Duration.ofSeconds(90);

  private final Process process;
  private final Path log;
  private final Thread hook = new Thread(this::end);

  private Child(ProcessBuilder builder, Path log) throws IOException {
    this.log = log;
    this.process = builder.redirectError(Redirect.appendTo(log.toFile())).start();
    Runtime.getRuntime().addShutdownHook(hook);
  }

  /** Starts a process whose output goes to the log too. */
  static Child start(ProcessBuilder builder, Path log) throws IOException {
    return new Child(builder.redirectOutput(Redirect.appendTo(log.toFile())), log);
  }

  /** Starts a process whose output the caller reads. */
  static Child talking(ProcessBuilder builder, Path log) throws IOException {
    return new Child(builder, log);
  }

  /** Returns the command that runs a class of the benchmark in a JVM of its own. */
  static ProcessBuilder java(Class<?> main, String... arguments) {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    List<String> command = new ArrayList<>(List.of(java, "-Xmx1g", "-XX:+UseParallelGC"));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    command.addAll(List.of(arguments));
    return new ProcessBuilder(command);
  }

  Process process() {
    return process;
  }

  /** Waits for the process to end well. */
  void finish() throws IOException, InterruptedException {
    if (process.waitFor() != 0) throw failure("failed");
  }

  void awaitPort(int port) throws IOException, InterruptedException {
    for (Instant end = Instant.now().plus(TIME_LIMIT); Instant.now().isBefore(end); ) {
      try {
        new Socket(InetAddress.getLoopbackAddress(), port).close();
        return;
      } catch (IOException notYet) {
        if (!process.isAlive()) break;
        Thread.sleep(100);
      }
    }
    throw failure("did not open port " + port);
  }

  /** Returns the next line of a process that is {@link #talking}. */
  String awaitLine() throws IOException {
    String line = process.inputReader(UTF_8).readLine();
    if (line == null) throw failure("ended");
    return line;
  }

  Duration cpuTime() {
    return process.info().totalCpuDuration().orElseThrow();
  }

  /** Returns the most memory that the process has had resident. It needs Linux. */
  double peakResidentMib() throws IOException {
    for (String line : Files.readAllLines(Path.of("/proc/" + process.pid() + "/status"))) {
      if (line.startsWith("VmHWM:")) return Long.parseLong(line.replaceAll("\\D", "")) / 1024.0;
    }
    throw new IOException("the system does not tell a process's peak memory");
  }

  IOException failure(String what) {
    return new IOException("a process " + what + "; its log is " + log);
  }

  @Override
  public void close() {
    Runtime.getRuntime().removeShutdownHook(hook);
    end();
  }

  private void end() {
    List<ProcessHandle> descendants = process.descendants().toList();
    process.destroy();
    process.onExit().completeOnTimeout(process, 20, TimeUnit.SECONDS).join().destroyForcibly();
    descendants.forEach(ProcessHandle::destroyForcibly);
  }
}
