package io.muster.system.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.cli.MusterProcess;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.function.Supplier;

/** A process that can be killed, paused and started again as itself. */
final class Node implements AutoCloseable {
  static final Duration PATIENCE = Duration.ofMinutes(4);

  private final Supplier<MusterProcess> launcher;
  private final Callable<Boolean> ready;
  private MusterProcess process;

  Node(Supplier<MusterProcess> launcher, Callable<Boolean> ready) {
    this.launcher = launcher;
    this.ready = ready;
  }

  boolean isStarted() {
    return process != null;
  }

  ProcessHandle handle() {
    return process.handle();
  }

  void start() {
    process = launcher.get();
  }

  void awaitReady() {
    await()
        .atMost(PATIENCE)
        .pollInterval(Duration.ofMillis(250))
        .ignoreExceptions()
        .until(() -> !process.handle().isAlive() || ready.call());
    assertAlive();
  }

  /** Nothing that the run does to its neighbours may make a process end. */
  void assertAlive() {
    if (process == null || process.handle().isAlive()) return;
    String log = process.err();
    throw new AssertionError(
        "a process ended by itself:\n" + log.substring(Math.max(0, log.length() - 6_000)));
  }

  void kill() {
    if (process != null) process.kill();
    process = null;
  }

  void stop() {
    process.stop();
    process = null;
  }

  /**
   * Returns what stops the process, as SIGSTOP does, and waits until it has stopped. A shell stands
   * ready for that, since starting one takes about as long as a commit.
   */
  Freezer freezer() throws IOException {
    String script =
        "read && kill -STOP $0 && while grep -q '^State:.[^T]' /proc/$0/status; do :; done";
    return new Freezer(
        new ProcessBuilder("bash", "-c", script, "" + process.handle().pid()).start());
  }

  record Freezer(Process shell) implements AutoCloseable {
    void freeze() throws IOException, InterruptedException {
      shell.getOutputStream().write('\n');
      shell.getOutputStream().flush();
      assertThat(shell.waitFor()).as("kill -STOP").isZero();
    }

    @Override
    public void close() {
      shell.destroyForcibly();
    }
  }

  void signal(String name) throws IOException, InterruptedException {
    Process kill =
        new ProcessBuilder("bash", "-c", "kill -" + name + " " + process.handle().pid()).start();
    assertThat(kill.waitFor()).as("kill -%s", name).isZero();
  }

  @Override
  public void close() {
    kill();
  }
}
