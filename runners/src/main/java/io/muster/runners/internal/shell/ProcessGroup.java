package io.muster.runners.internal.shell;

import io.muster.ops.internal.concurrent.Daemons;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Starts and ends a shell command together with every process that it starts. */
final class ProcessGroup {
  /**
   * Runs $1 with the file $3 as input. The script's own input is a pipe from the worker, which
   * closes even if the worker dies by SIGKILL: a watcher then removes the folder $2 and kills the
   * process group, so that a job does not go on running beside its next attempt. The script
   * outlives a TERM that the command sends to its own group.
   */
  private static final String SUPERVISOR =
      """
      exec 3<&0
      { read -r _ <&3; rm -rf "$2"; kill -s KILL -- -$$; } >/dev/null 2>&1 &
      trap : TERM
      /bin/sh -c "$1" <"$3" 3<&-
      code=$?
      exec 2>/dev/null
      trap '' TERM
      kill -s TERM -- -$$ || kill $!
      wait
      exit $code
      """;

  /** With setsid a job gets a process group of its own. macOS lacks it. */
  private static final List<String> OWN_GROUP =
      Stream.of("/usr/bin/setsid", "/bin/setsid")
          .filter(path -> Files.isExecutable(Path.of(path)))
          .limit(1)
          .toList();

  private static final Executor READERS = Executors.newCachedThreadPool(Daemons.named("output"));

  private ProcessGroup() {}

  /** Starts the command. {@code temporary} is a folder to remove if the worker dies meanwhile. */
  static Process start(ProcessBuilder builder, String command, Path input, @Nullable Path temporary)
      throws IOException {
    String folder = temporary == null ? "" : temporary.toString();
    List<String> line = new ArrayList<>(OWN_GROUP);
    line.addAll(List.of("/bin/sh", "-c", SUPERVISOR, "muster", command, folder, input.toString()));
    return builder.command(line).start();
  }

  /** Reads one of a command's streams on a thread that does not keep the worker alive. */
  static CompletableFuture<Void> readOutput(Runnable reader) {
    return CompletableFuture.runAsync(reader, READERS);
  }

  /** The watcher reaches orphans in the group. This reaches children that left the group. */
  static void kill(Process process) {
    if (!process.isAlive()) return;
    List<ProcessHandle> tree = process.descendants().toList();
    try {
      process.getOutputStream().close();
      process.onExit().completeOnTimeout(process, 2, TimeUnit.SECONDS).join();
    } catch (IOException ignored) {
      // The pipe is closed already, so the watcher is at work.
    }
    process.toHandle().destroyForcibly();
    tree.forEach(ProcessHandle::destroyForcibly);
  }
}
