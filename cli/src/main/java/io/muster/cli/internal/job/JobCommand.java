package io.muster.cli.internal.job;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.graph.ServerOption;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.offline.UnsentJob;
import io.muster.cli.internal.output.Details;
import io.muster.cli.internal.output.KeyNames;
import io.muster.cli.internal.output.Output;
import io.muster.client.Muster;
import io.muster.client.MusterException;
import io.muster.graphs.internal.task.TaskDescription;
import io.muster.ops.internal.text.ErrorSummary;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Job;
import io.muster.proto.Progress;
import io.muster.rules.internal.roster.Jobs;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "job",
    description = "Show one job, and why it is where it is.",
    footer = {
      "muster job r-17",
      "muster job r-17 --logs --follow",
      "muster job r-17 --result > report.pdf"
    })
public final class JobCommand implements Subcommand {
  private static final int LOG_LINES = 20;

  @Parameters(paramLabel = "ID", description = "The job's id.")
  String id = "";

  @Option(names = "--result", description = "Print only the result, byte for byte.")
  boolean resultOnly;

  @Option(
      names = "--logs",
      description = "Print what each attempt wrote to standard error or job.log.")
  boolean logs;

  @Option(
      names = {"-f", "--follow"},
      description = "Print the log as it comes, until the job has finished.")
  boolean follow;

  @Mixin ServerOption server = new ServerOption();

  @Override
  public void run(Invocation invocation) throws IOException {
    if (resultOnly && (logs || follow)) {
      throw CommandException.badInput("ask for --result or for --logs, not both");
    }
    server.connectToRead(invocation, muster -> show(invocation, muster));
  }

  private void show(Invocation invocation, Muster muster) {
    Output out = invocation.out();
    UnsentJob unsent = UnsentJob.find(invocation, muster, id).orElse(null);
    if (unsent != null) {
      if (resultOnly || logs || follow || !invocation.isOffline()) throw unsent.notSent();
      unsent.print(out);
      return;
    }
    if (follow) {
      new LogPrinter(muster, id, out).follow(invocation.stopSignal());
      return;
    }
    if (logs) {
      new LogPrinter(muster, id, out).print();
      return;
    }
    Job job = find(muster, id);
    if (resultOnly) {
      if (!Jobs.hasSucceeded(job)) {
        throw CommandException.failed("job " + Text.quoted(id) + " has no result. " + why(muster));
      }
      out.bytes(job.getResult().toByteArray());
    } else if (out.isJson()) {
      out.line(Output.toJson(job));
    } else {
      Details details = details(job, out.names());
      addContent(details, job);
      addOutput(
          details,
          job.toBuilder().setError(out.names().errorOf(job)).build(),
          lastLog(muster, job));
      details.with("why", out.names().in(why(muster))).print(out, job);
    }
  }

  static Job find(Muster muster, String id) {
    return muster.queries().job(id).orElseThrow(() -> notFound(id));
  }

  static CommandException notFound(String id) {
    return CommandException.failed(
        "there is no job %s that this key may see; 'muster jobs' lists them"
            .formatted(Text.quoted(id)));
  }

  private String why(Muster muster) {
    return muster.queries().why(id).orElse("");
  }

  private static Details details(Job job, KeyNames names) {
    Progress progress = job.getProgress();
    boolean claimed = job.getState() == Job.State.CLAIMED;
    return new Details()
        .with("job", job.getJobId())
        .with("kind", job.getKind())
        .with("state", job.getState())
        .with("attempt", job.getAttempt())
        .with("claimer", names.show(job.getClaimer()))
        .with("lease ends", claimed ? Times.moment(job.getLeaseDeadlineMs()) : "")
        .with(
            "progress", job.hasProgress() ? progress.getPercent() + "% " + progress.getNote() : "")
        .with("scheduler", names.show(job.getScheduler()))
        .with("context", job.getContext())
        .with("key", job.getKey())
        .with("priority", job.getPriority() == 0 ? "" : job.getPriority())
        .with("graph", job.getGraphId())
        .with("schedule", job.getScheduleId())
        .with("created", Times.moment(job.getCreatedAtMs()))
        .with("run at", Times.moment(job.getRunAtMs()))
        .with("deadline", Times.moment(job.getDeadlineMs()))
        .with("finished", Times.moment(job.getFinishedAtMs()))
        .with("artifacts", String.join(" ", job.getOutputArtifactsList()));
  }

  private static void addContent(Details details, Job job) {
    TaskDescription.of(job)
        .ifPresentOrElse(
            task ->
                details
                    .withLines("command", task.command().lines().toList())
                    .with("folder", task.folder())
                    .withLines("env", task.variables())
                    .withLines("inputs", task.inputs())
                    .withLines("outputs", task.outputs()),
            () ->
                details
                    .with("payload", Output.excerpt(job.getPayload()))
                    .with("result", Output.excerpt(job.getResult())));
  }

  /** A program's error repeats the end of its log, and is then shown by its summary alone. */
  private static void addOutput(Details details, Job job, List<String> log) {
    List<String> error = job.getError().strip().lines().toList();
    String summary = ErrorSummary.wholeLine(job.getError());
    List<String> end = log.subList(Math.max(0, log.size() - LOG_LINES), log.size());
    String exit = ErrorSummary.exitCode(job.getError());
    boolean repeated =
        !exit.isEmpty() && error.size() > 1 && end.contains(error.get(error.size() - 1));
    details.with("error", repeated ? exit.replace("\n", ": ") + summary : summary);
    if (!repeated && !error.equals(List.of(summary))) details.withLines("detail", error);
    List<String> shown = new ArrayList<>(end);
    if (log.size() > end.size()) shown.add(0, "[... --logs prints all of it ...]");
    details.withLines("log", shown);
  }

  /** A replica has no logs, and neither has an older service. The rest is still worth showing. */
  private static List<String> lastLog(Muster muster, Job job) {
    try {
      return muster.queries().log(job.getJobId()).stream()
          .flatMap(log -> log.getAttemptsList().stream())
          .filter(attempt -> attempt.getAttempt() == job.getAttempt())
          .flatMap(attempt -> LogText.lines(attempt).stream())
          .toList();
    } catch (MusterException e) {
      return List.of();
    }
  }
}
