package io.muster.cli.internal.job;

import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.failure.Failures;
import io.muster.cli.internal.output.Output;
import io.muster.client.RefusedException;
import io.muster.ops.internal.text.Text;
import java.util.ArrayList;
import java.util.List;

/** Collects the jobs that went wrong in a command that handles many. */
final class Refusals {
  private static final int SHOWN = 10;

  private final Output out;
  private final List<String> first = new ArrayList<>();
  private long count;

  Refusals(Output out) {
    this.out = out;
  }

  /** Runs one job's step, and notes a refusal in place of throwing it. */
  void attempt(String jobId, Runnable step) {
    try {
      step.run();
    } catch (RefusedException e) {
      add(describe(jobId, e));
    }
  }

  static String describe(String jobId, RefusedException refusal) {
    String name = Text.quoted(jobId);
    String cause = Failures.describe(refusal);
    return cause.contains(name) ? cause : "job " + name + ": " + cause;
  }

  void add(String cause) {
    if (count++ < SHOWN) first.add(cause);
  }

  long count() {
    return count;
  }

  void failIfAny(long total) {
    if (count == 1) throw CommandException.failed(first.get(0));
    if (count == 0) return;
    first.forEach(cause -> out.note("muster: " + out.names().in(cause)));
    throw CommandException.failed(
        "%d of %d jobs were refused or failed; 'muster log' has every receipt"
            .formatted(count, total));
  }
}
