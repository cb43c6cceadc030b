package io.muster.runners.internal.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.client.ActiveJob;
import io.muster.client.JobFailure;
import io.muster.rules.internal.step.Bounds;
import io.muster.runners.internal.ErrorTail;
import io.muster.runners.internal.Runner;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs a shell command for each job, and leaves none of its processes behind. */
public final class ShellRunner implements Runner {
  /** How long output is awaited from processes that outlive the command. */
  private static final Duration LINGER = Duration.ofSeconds(10);

  private final String command;
  private final Map<String, String> environment;
  private final @Nullable Duration timeout;
  private final Consumer<String> errorLines;

  /** {@code errorLines} is handed each line of standard error, after its job's id. */
  public ShellRunner(
      String command,
      Map<String, String> environment,
      @Nullable Duration timeout,
      Consumer<String> errorLines) {
    this.command = command;
    this.environment = environment;
    this.timeout = timeout;
    this.errorLines = errorLines;
  }

  @Override
  public byte[] run(ActiveJob job) throws IOException, InterruptedException {
    try (JobFolder folder = JobFolder.create(job)) {
      Process process = start(job, folder);
      try {
        byte[] result = collect(process, job);
        folder.recordArtifacts();
        return result;
      } finally {
        ProcessGroup.kill(process);
      }
    }
  }

  private Process start(ActiveJob job, JobFolder folder) throws IOException {
    ProcessBuilder builder = new ProcessBuilder();
    builder.environment().putAll(environment);
    builder.environment().putAll(Runner.variables(job));
    builder.environment().put("MUSTER_ARTIFACTS", folder.artifacts().toString());
    return ProcessGroup.start(builder, command, folder.path().resolve("payload"), folder.path());
  }

  private byte[] collect(Process process, ActiveJob job) throws InterruptedException {
    ByteArrayOutputStream result = new ByteArrayOutputStream();
    ErrorTail errors = new ErrorTail(job.logStream());
    CompletableFuture<Void> streams =
        CompletableFuture.allOf(
            ProcessGroup.readOutput(() -> readResult(process, result)),
            ProcessGroup.readOutput(() -> readErrors(process, errors, job.id())));
    if (timeout != null && !process.waitFor(timeout.toMillis(), TimeUnit.MILLISECONDS)) {
      throw Runner.timedOut(timeout);
    }
    int code = process.waitFor();
    try {
      streams.get(LINGER.toMillis(), TimeUnit.MILLISECONDS);
    } catch (ExecutionException | TimeoutException e) {
      throw JobFailure.retryable(
          "the command left a process behind that holds its output open; redirect that output");
    }
    if (result.size() > Bounds.CONTENT_BYTES) {
      throw JobFailure.permanent(
          "the result is over the limit of %d bytes; store it elsewhere, and print its address"
              .formatted(Bounds.CONTENT_BYTES));
    }
    if (code != 0) throw Runner.exited(code, errors);
    return result.toByteArray();
  }

  private static void readResult(Process process, ByteArrayOutputStream result) {
    try (InputStream output = process.getInputStream()) {
      result.write(output.readNBytes(Bounds.CONTENT_BYTES + 1));
      if (result.size() > Bounds.CONTENT_BYTES) ProcessGroup.kill(process);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void readErrors(Process process, ErrorTail errors, String jobId) {
    byte[] chunk = new byte[8192];
    try (InputStream stream = process.getErrorStream()) {
      for (int read = stream.read(chunk); read >= 0; read = stream.read(chunk)) {
        errors.write(chunk, 0, read);
        new String(chunk, 0, read, UTF_8)
            .lines()
            .forEach(line -> errorLines.accept(jobId + ": " + line));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
