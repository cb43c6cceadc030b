package io.muster.cli.internal.job;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.failure.Failures;
import io.muster.cli.internal.output.Output;
import io.muster.client.BulkAction;
import io.muster.client.BulkReport;
import io.muster.client.Muster;
import io.muster.client.MusterException;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Capability;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Runs a bulk action, and tells how far it has come and what it has done, however it ends. */
final class BulkChange {
  private static final long PROGRESS_NANOS = TimeUnit.SECONDS.toNanos(2);

  enum Verb {
    CANCEL("cancel", "cancelled", Capability.Ability.CANCEL),
    RETRY("retry", "retried", Capability.Ability.RETRY);

    final String command;
    final String done;
    final Capability.Ability ability;

    Verb(String command, String done, Capability.Ability ability) {
      this.ability = ability;
      this.command = command;
      this.done = done;
    }
  }

  private final Invocation invocation;
  private final Output out;
  private final Verb verb;
  private final boolean dryRun;
  private @Nullable BulkReport soFar;
  private long toldNanos = System.nanoTime();

  BulkChange(Invocation invocation, Verb verb, boolean dryRun) {
    this.invocation = invocation;
    this.out = invocation.out();
    this.verb = verb;
    this.dryRun = dryRun;
  }

  void run(FilterOptions options) {
    options.check();
    options.checkNoValueIsAnOption();
    BulkReport report;
    try (Muster muster = invocation.connect()) {
      checkRights(OwnRights.of(muster), Objects.requireNonNullElse(options.kind, "*"));
      CompletableFuture<Void> stop = invocation.stopSignal();
      BulkAction action =
          muster.bulk(options.filter(muster::now)).onProgress(step -> stepped(step, stop));
      if (dryRun) action = action.dryRun();
      report = verb == Verb.CANCEL ? action.cancel() : action.retry();
    } catch (MusterException e) {
      if (soFar == null) throw e;
      throw unfinished(soFar, Failures.describe(e));
    }
    print(report);
    if (report.changed() + report.skipped() + report.refused() == 0) {
      boolean onlyFailed = verb == Verb.RETRY && options.state == null;
      out.note(
          onlyFailed
              ? "no failed job matches; for cancelled ones, add --state cancelled"
              : "no job matches");
    }
    failIfRefused(report);
  }

  /** A key that may not read is shown only its own jobs, and would be told that nothing matches. */
  private void checkRights(OwnRights rights, String kinds) {
    boolean acts = rights.forSome(verb.ability, kinds);
    if (!acts && dryRun)
      throw CommandException.failed(
          "this key may not %s jobs of %s; have it given or lent '%s'"
              .formatted(verb.command, Text.quoted(kinds), verb.command));
    if (rights.forSome(Capability.Ability.READ, kinds)) return;
    String blind =
        "this key may not read jobs of " + Text.quoted(kinds) + ", so a filter finds only its own";
    if (acts && !rights.forSome(Capability.Ability.SCHEDULE, kinds))
      throw CommandException.failed(blind + "; have it given or lent 'read' too, or give job ids");
    out.warn(blind);
  }

  private void stepped(BulkReport report, CompletableFuture<Void> stop) {
    soFar = report;
    if (stop.isDone()) throw unfinished(report, "it was interrupted");
    if (System.nanoTime() - toldNanos < PROGRESS_NANOS) return;
    toldNanos = System.nanoTime();
    out.note(counts(report) + " so far");
  }

  private CommandException unfinished(BulkReport report, String why) {
    print(report);
    return CommandException.failed("stopped before the end, so run it again for the rest: " + why);
  }

  private void print(BulkReport report) {
    JsonObject row = new JsonObject();
    row.addProperty(verb.done, report.changed());
    row.addProperty("skipped", report.skipped());
    row.addProperty("refused", report.refused());
    row.addProperty("tasks", report.tasks());
    JsonArray graphs = new JsonArray();
    report.graphIds().forEach(graphs::add);
    row.add("graphIds", graphs);
    row.addProperty("dryRun", dryRun);
    out.result(row, counts(report));
    if (out.isJson()) return;
    if (dryRun && report.changed() > 0) {
      out.note("such as " + String.join(", ", report.firstChanged()) + "; nothing was changed");
    }
    long movedOn = report.skipped() - (verb == Verb.RETRY ? report.tasks() : 0);
    if (movedOn > 0) out.note(Output.count(movedOn, "job") + " changed state after being listed");
    if (report.tasks() > 0) out.note(aboutTasks(report));
  }

  private String counts(BulkReport report) {
    String did =
        dryRun
            ? "would " + verb.command
            : invocation.isOffline() ? "queued: " + verb.done : verb.done;
    return did
        + " "
        + Output.count(report.changed(), "job")
        + (report.skipped() > 0 ? ", skipped " + report.skipped() : "")
        + (report.refused() > 0 ? ", refused " + report.refused() : "");
  }

  private String aboutTasks(BulkReport report) {
    String tasks =
        Output.count(report.tasks(), "graph task")
            + ", in runs such as "
            + String.join(", ", report.graphIds());
    return verb == Verb.CANCEL
        ? "among them "
            + tasks
            + "; the tasks after them are skipped, and 'muster graph cancel RUN' stops a whole run"
        : "skipped "
            + tasks
            + "; use 'muster graph rerun RUN', or 'muster run' again for a run with its own workers";
  }

  private void failIfRefused(BulkReport report) {
    if (report.refused() == 0) return;
    report
        .firstRefused()
        .forEach(
            (jobId, why) -> out.note("muster: " + out.names().in(Refusals.describe(jobId, why))));
    throw CommandException.failed(
        "the group refused "
            + Output.count(report.refused(), "job")
            + "; see to the causes above, and run it again");
  }
}
