package io.muster.cli.internal.job;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.output.Output;
import io.muster.client.Muster;
import io.muster.proto.Receipt;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands that change the state of jobs by hand, one or many at a time. */
public final class JobChanges {
  private JobChanges() {}

  /** Which jobs to change: those named, or those that a filter chooses. */
  static final class Chosen {
    @Parameters(paramLabel = "ID", arity = "0..*", description = "The jobs, in place of a filter.")
    List<String> ids = new ArrayList<>();

    @Mixin FilterOptions filter = new FilterOptions();

    @Option(
        names = "--dry-run",
        description = "Count the jobs that the filter chooses, and change none.")
    boolean dryRun;

    void change(Invocation invocation, BulkChange.Verb verb, String example) {
      if (ids.isEmpty() && !filter.isGiven()) {
        throw CommandException.badInput("give job ids, or a filter such as " + example);
      }
      if (ids.isEmpty()) {
        new BulkChange(invocation, verb, dryRun).run(filter);
        return;
      }
      if (filter.isGiven()) throw CommandException.badInput("give job ids or a filter, not both");
      if (dryRun)
        throw CommandException.badInput(
            "--dry-run goes with a filter; 'muster job ID' shows one job");
      try (Muster muster = invocation.connect()) {
        changeEach(
            ids,
            verb == BulkChange.Verb.CANCEL ? muster::cancel : muster::retry,
            verb.done,
            invocation.out());
      }
    }
  }

  @Command(
      name = "cancel",
      description =
          "Cancel jobs by id, or the unfinished ones that a filter chooses. A handler that is running one is stopped.",
      footer = {
        "muster cancel r-17 r-18",
        "muster cancel --kind report --since 1h --dry-run",
        "muster cancel --key customer.7 --state pending"
      })
  public static final class Cancel implements Subcommand {
    @Mixin Chosen jobs = new Chosen();

    @Override
    public void run(Invocation invocation) {
      jobs.change(invocation, BulkChange.Verb.CANCEL, "--kind KIND or --id-prefix TEXT");
    }
  }

  @Command(
      name = "retry",
      description =
          "Return failed or cancelled jobs to pending, with all their attempts. A filter takes the failed ones, unless it has --state.",
      footer = {
        "muster retry r-17",
        "muster retry --kind report --error 'timed out'",
        "muster retry --state cancelled --id-prefix march-"
      })
  public static final class Retry implements Subcommand {
    @Mixin Chosen jobs = new Chosen();

    @Option(names = "--failed", description = "The same as --state failed.")
    boolean failed;

    @Override
    public void run(Invocation invocation) {
      String state = jobs.filter.state;
      if (failed && "".equals(jobs.filter.kind)) {
        // Scripts written for 0.1.0 may rely on this.
        invocation.out().warn("--kind is empty, which with --failed means every kind");
        jobs.filter.kind = null;
      }
      if (failed) jobs.filter.state = state == null ? "failed" : "failed," + state;
      jobs.change(invocation, BulkChange.Verb.RETRY, "--failed or --kind KIND");
    }
  }

  private static void changeEach(
      List<String> ids,
      Function<String, CompletableFuture<Receipt>> send,
      String done,
      Output out) {
    Map<String, CompletableFuture<Receipt>> sent = new LinkedHashMap<>();
    ids.forEach(id -> sent.computeIfAbsent(id, send));
    Refusals refusals = new Refusals(out);
    sent.forEach(
        (id, receipt) ->
            refusals.attempt(id, () -> out.result(Muster.await(receipt), done + " " + id)));
    refusals.failIfAny(sent.size());
  }
}
