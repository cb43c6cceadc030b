package io.muster.cli.internal.job;

import com.google.gson.JsonObject;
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
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands that change the state of jobs by hand, one or many at a time. */
public final class JobChanges {
  private JobChanges() {}

  @Command(
      name = "cancel",
      description = "Cancel jobs. A handler that is running one is stopped.",
      footer = "muster cancel r-17 r-18")
  public static final class Cancel implements Subcommand {
    @Parameters(paramLabel = "ID", arity = "1..*", description = "The jobs.")
    List<String> ids = new ArrayList<>();

    @Override
    public void run(Invocation invocation) {
      try (Muster muster = invocation.connect()) {
        change(ids, muster::cancel, "cancelled", invocation.out());
      }
    }
  }

  @Command(
      name = "retry",
      description = "Return failed or cancelled jobs to pending, with all their attempts.",
      footer = {"muster retry r-17", "muster retry --failed --kind report"})
  public static final class Retry implements Subcommand {
    @Parameters(paramLabel = "ID", arity = "0..*", description = "The jobs.")
    List<String> ids = new ArrayList<>();

    @Option(names = "--failed", description = "Every failed job, in place of ids.")
    boolean failed;

    @Option(names = "--kind", paramLabel = "KIND", description = "With --failed, only this kind.")
    String kind = "";

    @Override
    public void run(Invocation invocation) {
      if (failed != ids.isEmpty() || (!failed && !kind.isEmpty())) {
        throw CommandException.badInput("give job ids, or else --failed with an optional --kind");
      }
      try (Muster muster = invocation.connect()) {
        if (failed) {
          long count = muster.retryFailed(kind);
          JsonObject row = new JsonObject();
          row.addProperty("retried", count);
          invocation.out().result(row, "retried " + Output.count(count, "job"));
        } else {
          change(ids, muster::retry, "retried", invocation.out());
        }
      }
    }
  }

  private static void change(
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
