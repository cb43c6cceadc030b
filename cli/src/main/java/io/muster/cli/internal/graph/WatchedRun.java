package io.muster.cli.internal.graph;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.output.Output;
import io.muster.client.GraphRun;
import io.muster.client.Muster;
import io.muster.proto.Graph;
import io.muster.proto.Job;
import io.muster.proto.TaskRow;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;

/** A run that this command watches and reports on. */
record WatchedRun(Muster muster, GraphRun run, Output out) {
  private static final int QUIET_SECONDS = 10;
  private static final int FAILED_NAMES_SHOWN = 5;

  /** Shows each change, and tells the listener, until the run finishes (true) or is interrupted. */
  boolean watch(CompletableFuture<?> interruption, BiConsumer<String, Job> listener) {
    int tasks = run.status().getTasks();
    out.note(run.id() + ": " + Output.count(tasks, "task"));
    TaskReporter progress = new TaskReporter(out, tasks);
    CompletableFuture<Graph> finished = run.followAttempts(listener.andThen(progress::changed));
    CompletableFuture<Object> over = CompletableFuture.anyOf(finished, interruption);
    try {
      while (!Muster.await(
          over.thenApply(any -> true).completeOnTimeout(false, QUIET_SECONDS, SECONDS))) {
        if (progress.breakSilence())
          whyWaiting().ifPresent(why -> out.note("waiting: " + out.names().in(why)));
      }
      return finished.isDone();
    } finally {
      finished.cancel(false);
    }
  }

  /** Prints the rows or the summary, and fails unless all tasks succeeded with no faults. */
  void report(List<TaskRow> tasks, List<String> faults) {
    Graph graph = run.status();
    if (out.isJson()) {
      for (TaskRow task : tasks) out.line(Output.toJson(task));
    } else {
      out.line(summary(graph));
    }
    if (!faults.isEmpty()) {
      faults.subList(1, faults.size()).forEach(out::note);
      throw CommandException.failed(faults.get(0));
    }
    if (graph.getFailed() > 0) {
      String names =
          tasks.stream()
              .filter(task -> task.getState() == Job.State.FAILED)
              .limit(FAILED_NAMES_SHOWN)
              .map(TaskRow::getName)
              .collect(Collectors.joining(", "));
      throw CommandException.failed(
          "%s failed: %s%s; fix the cause and run again"
              .formatted(
                  Output.count(graph.getFailed(), "task"),
                  names,
                  graph.getFailed() > FAILED_NAMES_SHOWN ? ", ..." : ""));
    }
    if (graph.getState() != Graph.State.COMPLETED) {
      throw CommandException.failed("the run was cancelled; run again to finish it");
    }
  }

  /** Explains a task that is ready, and that no worker is taking. */
  private Optional<String> whyWaiting() {
    return muster
        .queries()
        .tasks(run.id())
        .map(TaskRow::getJob)
        .filter(job -> job.getState() == Job.State.PENDING && job.getHold() == Job.Hold.NOT_HELD)
        .findFirst()
        .flatMap(job -> muster.queries().why(job.getJobId()));
  }

  static String summary(Graph graph) {
    return "%s: %d completed, %d cached, %d failed, %d skipped, %d cancelled"
        .formatted(
            Output.count(graph.getTasks(), "task"),
            graph.getCompleted(),
            graph.getCached(),
            graph.getFailed(),
            graph.getSkipped(),
            graph.getCancelled());
  }
}
