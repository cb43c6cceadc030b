package io.muster.graphs.internal.task;

import io.muster.client.JobFailure;
import io.muster.graphs.internal.proto.TaskSpec;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;

/** Runs a task's command. The command line supplies this, since it looks after processes. */
@FunctionalInterface
public interface Commands {
  /** Copies the command's output to {@code log}, and throws {@link JobFailure} if it fails. */
  void run(TaskSpec task, Path workingFolder, OutputStream log)
      throws IOException, InterruptedException;
}
