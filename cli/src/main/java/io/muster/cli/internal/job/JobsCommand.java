package io.muster.cli.internal.job;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.output.Listing;
import io.muster.cli.internal.output.Output;
import io.muster.client.Muster;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Job;
import java.util.EnumSet;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "jobs",
    description = "List jobs.",
    footer = {"muster jobs", "muster jobs --state failed --kind report", "muster jobs --counts"})
public final class JobsCommand implements Subcommand {
  @Option(
      names = "--state",
      paramLabel = "STATE",
      description = "pending, claimed, completed, failed, cancelled, skipped or cached.")
  @Nullable String state;

  @Option(names = "--kind", paramLabel = "KIND", description = "Only jobs of this kind.")
  String kind = "";

  @Option(
      names = "--for",
      paramLabel = "DID",
      description = "Only pending jobs of --kind that the routes let this key claim.")
  @Nullable String node;

  @Option(names = "--overdue", description = "Only claimed jobs whose lease has run out.")
  boolean overdue;

  @Option(names = "--limit", paramLabel = "N", description = "Stop after this many.")
  long limit = Long.MAX_VALUE;

  @Option(names = "--counts", description = "Print how many jobs of each kind are in each state.")
  boolean counts;

  @Override
  public void run(Invocation invocation) {
    Job.State wanted = wantedState();
    if (limit < 0) throw CommandException.badInput("--limit must be 0 or more");
    if (node != null && kind.isEmpty()) throw CommandException.badInput("--for needs --kind too");
    try (Muster muster = invocation.connect()) {
      if (counts) {
        printCounts(muster, invocation.out());
        return;
      }
      Stream<Job> jobs;
      if (overdue) {
        jobs = muster.queries().overdue().filter(job -> isWantedKind(job.getKind()));
      } else if (node != null) {
        jobs = muster.queries().pending(kind, invocation.did(node));
      } else {
        jobs = muster.queries().jobs(wanted, kind);
      }
      print(jobs.filter(job -> state == null || job.getState() == wanted), invocation.out());
    }
  }

  private void print(Stream<Job> jobs, Output out) {
    try (Listing table = out.table("JOB", "KIND", "STATE", "ATTEMPT", "CLAIMER")) {
      jobs.limit(limit)
          .forEach(
              job ->
                  table.row(
                      job,
                      job.getJobId(),
                      job.getKind(),
                      job.getState(),
                      job.getAttempt(),
                      job.getClaimer()));
      table.ifEmpty("no such jobs; 'muster submit KIND' schedules one");
    }
  }

  private void printCounts(Muster muster, Output out) {
    try (Listing table =
        out.table(
            "KIND",
            "CONTEXT",
            "PENDING",
            "CLAIMED",
            "COMPLETED",
            "FAILED",
            "CANCELLED",
            "SKIPPED",
            "CACHED")) {
      muster
          .queries()
          .kinds()
          .filter(row -> isWantedKind(row.getKind()))
          .forEach(
              row ->
                  table.row(
                      row,
                      row.getKind(),
                      row.getContext(),
                      row.getPending(),
                      row.getClaimed(),
                      row.getCompleted(),
                      row.getFailed(),
                      row.getCancelled(),
                      row.getSkipped(),
                      row.getCached()));
      table.ifEmpty("no jobs yet; 'muster submit KIND' schedules one");
    }
  }

  private boolean isWantedKind(String candidate) {
    return kind.isEmpty() || kind.equals(candidate);
  }

  private Job.State wantedState() {
    if (state == null) return Job.State.STATE_UNSPECIFIED;
    for (Job.State known : EnumSet.range(Job.State.PENDING, Job.State.CACHED)) {
      if (Output.word(known).equals(state.toLowerCase(Locale.ROOT))) return known;
    }
    throw CommandException.badInput(
        Text.quoted(state)
            + " is not a state; use pending, claimed, completed, failed, cancelled, skipped or cached");
  }
}
