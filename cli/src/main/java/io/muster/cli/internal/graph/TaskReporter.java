package io.muster.cli.internal.graph;

import io.muster.cli.internal.output.Output;
import io.muster.proto.Job;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.stream.Collectors;

/** Tells on standard error of each task as it ends, with the output of one that fails. */
final class TaskReporter {
  private static final int NAMES_SHOWN = 5;

  private final Output out;
  private final int total;
  private final Set<String> ended = new LinkedHashSet<>();
  private final Set<String> running = new LinkedHashSet<>();

  private boolean quiet;

  TaskReporter(Output out, int total) {
    this.out = out;
    this.total = total;
  }

  synchronized void changed(String name, Job job) {
    boolean wasRunning = running.remove(name);

    switch (job.getState()) {
      case CLAIMED -> running.add(name);
      case PENDING -> {
        if (wasRunning) tell("again", name, job.getError());
      }
      case FAILED -> end(name, job, job.getError());
      default -> end(name, job, "");
    }
  }

  /**
   * Names the running tasks if nothing has been said since the last call. Returns whether it is
   * quiet because none is running.
   */
  synchronized boolean breakSilence() {
    boolean wasQuiet = quiet;
    if (wasQuiet && !running.isEmpty()) {
      String names = running.stream().limit(NAMES_SHOWN).collect(Collectors.joining(", "));
      int more = running.size() - NAMES_SHOWN;
      tell("running", names + (more > 0 ? " and " + more + " more" : ""), "");
    }
    quiet = true;
    return wasQuiet && running.isEmpty();
  }

  private void end(String name, Job job, String detail) {
    if (ended.add(name)) tell(Output.word(job.getState()), name, detail);
  }

  private void tell(String word, String name, String detail) {
    quiet = false;
    out.note("[%d/%d] %-9s %s".formatted(ended.size(), total, word, name));
    detail.lines().forEach(line -> out.note("    " + line.replace("\t", "    ")));
  }
}
