package io.muster.runners.internal.shell;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.muster.client.JobFailure;
import io.muster.graphs.internal.proto.TaskSpec;
import io.muster.graphs.internal.task.Commands;
import io.muster.runners.internal.ErrorTail;
import io.muster.runners.internal.Runner;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Runs a task's command with its declared environment, and little else of this process's. */
public record TaskShell(Map<String, String> environment, @Nullable Duration timeout)
    implements Commands {
  private static final List<String> INHERITED = List.of("PATH", "HOME", "TMPDIR");
  private static final Path NO_INPUT = Path.of("/dev/null");

  /** How long a failed command's output is awaited, since a daemon may be holding it open. */
  private static final long LINGER_MS = 10_000;

  /** The same for one that succeeded, of which only the log would miss something. */
  private static final long LAST_LINES_MS = 1_000;

  @Override
  public void run(TaskSpec task, Path workingFolder, OutputStream log)
      throws IOException, InterruptedException {
    ProcessBuilder builder =
        new ProcessBuilder().directory(workingFolder.toFile()).redirectErrorStream(true);
    Map<String, String> variables = builder.environment();
    variables.clear();
    for (String name : INHERITED) {
      if (environment.containsKey(name)) variables.put(name, environment.get(name));
    }
    task.getEnvList().forEach(variable -> variables.put(variable.getName(), variable.getValue()));
    Process process = ProcessGroup.start(builder, task.getRun(), NO_INPUT, null);
    try {
      await(process, new ErrorTail(log));
    } finally {
      ProcessGroup.kill(process);
    }
  }

  private void await(Process process, ErrorTail output) throws InterruptedException {
    CompletableFuture<Void> read = ProcessGroup.readOutput(() -> drain(process, output));
    if (timeout != null && !process.waitFor(timeout.toMillis(), MILLISECONDS)) {
      throw Runner.timedOut(timeout);
    }
    int code = process.waitFor();
    read.completeOnTimeout(null, code == 0 ? LAST_LINES_MS : LINGER_MS, MILLISECONDS).join();
    if (code == 0) return;
    throw JobFailure.permanent(output.after("exit code " + code, "\n"));
  }

  private static void drain(Process process, ErrorTail output) {
    try (InputStream stream = process.getInputStream()) {
      stream.transferTo(output);
    } catch (IOException ignored) {
      // The process was killed, and what it had written so far is kept.
    }
  }
}
