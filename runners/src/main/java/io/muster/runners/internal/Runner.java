package io.muster.runners.internal;

import io.muster.client.ActiveJob;
import io.muster.client.JobFailure;
import io.muster.ops.internal.text.Durations;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;

/** Runs a user's program for one attempt at a job. It must stop when its thread is interrupted. */
public interface Runner {
  /** The exit code (EX_DATAERR) by which a program says that no retry can help. */
  int EXIT_DO_NOT_RETRY = 65;

  /** Returns the job's result, or throws {@link JobFailure}. */
  byte[] run(ActiveJob job) throws IOException, InterruptedException;

  /** Returns the variables that tell a program which job it runs. */
  static Map<String, String> variables(ActiveJob job) {
    Map<String, String> variables = new TreeMap<>();
    variables.put("MUSTER_JOB_ID", job.id());
    variables.put("MUSTER_JOB_KIND", job.kind());
    variables.put("MUSTER_ATTEMPT", String.valueOf(job.attempt()));
    job.remaining()
        .ifPresent(left -> variables.put("MUSTER_REMAINING_MS", String.valueOf(left.toMillis())));
    return variables;
  }

  static JobFailure exited(int code, ErrorTail errors) {
    String detail = errors.after("exit code " + code, ": ");
    return code == EXIT_DO_NOT_RETRY ? JobFailure.permanent(detail) : JobFailure.retryable(detail);
  }

  static JobFailure timedOut(Duration timeout) {
    return JobFailure.retryable(
        "timeout: the attempt ran for longer than %s; raise the worker's --timeout"
            .formatted(Durations.spell(timeout.toMillis())));
  }
}
