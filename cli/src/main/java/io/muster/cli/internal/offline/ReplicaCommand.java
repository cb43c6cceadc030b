package io.muster.cli.internal.offline;

import com.google.gson.JsonObject;
import com.google.protobuf.Message;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.home.LocalGroup;
import io.muster.cli.internal.output.KeyNames;
import io.muster.cli.internal.output.Listing;
import io.muster.cli.internal.output.Output;
import io.muster.client.ReplicaCoverage;
import io.muster.client.TentativeView;
import io.muster.proto.Job;
import io.muster.proto.Member;
import io.muster.proto.Receipt;
import io.muster.rules.internal.RowNames;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "replica",
    description =
        "Look at this machine's copy of the group. Other commands read it with --offline.",
    footer = {"muster replica status", "muster replica tentative"},
    subcommands = {ReplicaCommand.Status.class, ReplicaCommand.Tentative.class})
public final class ReplicaCommand {
  @Command(
      name = "status",
      description = "Check the whole copy, and print where it stands and how far it is signed for.",
      footer = "muster replica status")
  static final class Status implements Subcommand {
    @Mixin TrustOption trust = new TrustOption();

    @Override
    public void run(Invocation invocation) {
      try (LocalGroup local = trust.open(invocation)) {
        ReplicaStatus.print(invocation.out(), local, trust.pinsKeys());
      }
    }
  }

  @Command(
      name = "tentative",
      description = {
        "List the jobs as they would be with the outbox's ops applied on top.",
        "Rows marked TENTATIVE are a guess, and a tentative claim is not a lease."
      },
      footer = {"muster replica tentative", "muster replica tentative --rows"})
  static final class Tentative implements Subcommand {
    @Option(
        names = "--rows",
        description = "List the members, routes and other rows of the group instead.")
    boolean rows;

    @Override
    public void run(Invocation invocation) {
      Output out = invocation.out();
      TentativeView view;
      try (LocalGroup local = invocation.openLocalGroup(Set.of())) {
        view = local.replica().tentative(local.outbox());
        ReplicaCoverage coverage = local.replica().coverage();
        if (coverage.uncoveredEntries() > 0) out.note("in the replica, " + coverage.describe());
      }
      if (rows) printRows(out, view);
      else printJobs(out, view);
      for (Receipt receipt : view.expectedReceipts()) {
        if (receipt.getStatus() == Receipt.Status.APPLIED) continue;
        out.note(
            "op %s would be %s: %s %s"
                .formatted(
                    receipt.getOpId(),
                    Output.word(receipt.getStatus()),
                    receipt.getReason(),
                    namesIn(view).in(receipt.getDetail())));
      }
    }

    private static void printJobs(Output out, TentativeView view) {
      KeyNames names = namesIn(view);
      try (Listing table = out.table("CERTAINTY", "JOB", "KIND", "STATE", "CLAIMER")) {
        for (TentativeView.Row<Job> row : view.jobs()) {
          Job job = row.value();
          table.row(
              json(row),
              mark(row),
              job.getJobId(),
              job.getKind(),
              job.getState(),
              names.show(job.getClaimer()));
        }
        table.ifEmpty("no jobs; 'muster submit KIND --offline' adds one");
      }
    }

    private static KeyNames namesIn(TentativeView view) {
      return new KeyNames(
          did ->
              view.rows().stream()
                  .map(row -> row.value().getMember())
                  .filter(member -> member.getDid().equals(did))
                  .map(Member::getName)
                  .findAny()
                  .orElse(""));
    }

    private static void printRows(Output out, TentativeView view) {
      try (Listing table = out.table("CERTAINTY", "ROW")) {
        view.rows().forEach(row -> table.row(json(row), mark(row), RowNames.of(row.value())));
      }
    }

    private static String mark(TentativeView.Row<?> row) {
      return row.tentative() ? "TENTATIVE" : "confirmed";
    }

    private static JsonObject json(TentativeView.Row<? extends Message> row) {
      JsonObject json = Output.toJsonObject(row.value());
      json.addProperty("tentative", row.tentative());
      return json;
    }
  }
}
