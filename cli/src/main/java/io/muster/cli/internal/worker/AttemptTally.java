package io.muster.cli.internal.worker;

import io.muster.cli.internal.failure.Failures;
import io.muster.cli.internal.output.Output;
import io.muster.client.ActiveJob;
import io.muster.ops.internal.text.Text;
import io.muster.runners.internal.Runner;
import java.io.IOException;
import java.util.concurrent.atomic.LongAdder;

/** Runs attempts, tells of those that fail, and counts them all. */
final class AttemptTally {
  private final Runner runner;
  private final Output out;
  private final LongAdder succeeded = new LongAdder();
  private final LongAdder failed = new LongAdder();
  private final LongAdder stopped = new LongAdder();

  AttemptTally(Runner runner, Output out) {
    this.runner = runner;
    this.out = out;
  }

  byte[] run(ActiveJob job) throws IOException, InterruptedException {
    String attempt = "job " + Text.quoted(job.id()) + ", attempt " + job.attempt();
    try {
      byte[] result = runner.run(job);
      succeeded.increment();
      return result;
    } catch (InterruptedException e) {
      stopped.increment();
      out.note(attempt + ", was stopped: it was cancelled, yielded or lost its lease");
      throw e;
    } catch (IOException | RuntimeException e) {
      failed.increment();
      out.note(attempt + ", failed: " + Failures.describe(e));
      throw e;
    }
  }

  String summary() {
    return "attempts: %d succeeded, %d failed, %d stopped"
        .formatted(succeeded.sum(), failed.sum(), stopped.sum());
  }
}
