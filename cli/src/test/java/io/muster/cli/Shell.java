package io.muster.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.cli.internal.Cli;
import io.muster.cli.internal.command.Terminal;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Runs commands inside the test's own process, which saves starting a JVM for each. */
public record Shell(Path home) {
  public Finished run(String... args) {
    return pipe("", args);
  }

  /** Runs a command with this text as its standard input. */
  public Finished pipe(String input, String... args) {
    return new Running(home, input, args).awaitExit();
  }

  /** Starts a command that goes on until it is stopped. */
  public Running start(String... args) {
    return new Running(home, "", args);
  }

  /** A command on a thread of its own. Closing it does what SIGTERM does. */
  public static final class Running implements AutoCloseable {
    private final ByteArrayOutputStream out = new ByteArrayOutputStream();
    private final ByteArrayOutputStream err = new ByteArrayOutputStream();
    private final CompletableFuture<Void> stop = new CompletableFuture<>();
    private final CompletableFuture<Integer> exitCode;

    private Running(Path home, String input, String... args) {
      Map<String, String> environment =
          Map.of("MUSTER_HOME", home.toString(), "PATH", System.getenv("PATH"));
      Terminal terminal =
          new Terminal(
              environment, new ByteArrayInputStream(input.getBytes(UTF_8)), out, err, () -> stop);
      exitCode =
          CompletableFuture.supplyAsync(
              () -> Cli.run(terminal, args), task -> new Thread(task, "muster-command").start());
    }

    public String out() {
      return out.toString(UTF_8);
    }

    public String err() {
      return err.toString(UTF_8);
    }

    public Finished awaitExit() {
      return new Finished(exitCode.orTimeout(4, TimeUnit.MINUTES).join(), out(), err());
    }

    public Finished stop() {
      stop.complete(null);
      return awaitExit();
    }

    @Override
    public void close() {
      stop();
    }
  }
}
