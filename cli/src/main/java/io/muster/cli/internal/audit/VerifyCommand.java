package io.muster.cli.internal.audit;

import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.report.AuditReport;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.output.Output;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "verify",
    description = "Check audit files offline: signatures, chain, checkpoints and a full replay.",
    footer = {
      "muster audit verify audit/",
      "muster audit verify audit/ --service-key did:key:z6Mk... --checkpoint checkpoint.json"
    })
final class VerifyCommand implements Subcommand {
  @Parameters(paramLabel = "DIR", description = "An export, or the folder of the Connect sink.")
  Path folder = Path.of("");

  @Mixin VerifyOptions options = new VerifyOptions();

  @Override
  public void run(Invocation invocation) throws IOException {
    List<AuditLog> logs = options.logsIn(folder, invocation);
    int bad = 0;
    for (AuditLog log : logs) {
      try {
        print(options.verify(log, invocation, event -> {}), invocation.out());
      } catch (BadLogException e) {
        if (logs.size() == 1) throw failed(e);
        invocation.out().note(String.valueOf(failed(e).getMessage()));
        bad++;
      }
    }
    if (bad > 0) throw CommandException.failed(bad + " of " + logs.size() + " logs do not verify");
  }

  static CommandException failed(BadLogException finding) {
    boolean newer = finding.fault() == BadLogException.Fault.NEWER_RULES;
    return CommandException.failed(
        (newer ? "this release stops at " : "verification failed at ") + finding.getMessage());
  }

  private static void print(AuditReport report, Output out) {
    out.result(
        report,
        "verified %s entries of group %s".formatted(report.getEntries(), report.getGroupId()));
    if (out.isJson()) return;
    if (!report.getChainHead().isEmpty()) {
      out.line("  chain head    " + report.getEntries() + ":" + report.getChainHead());
      out.line("  state hash    " + report.getStateHash());
      out.line("  root hash     " + report.getRootHash());
    }
    out.line("  checkpoints   " + coverage(report));
    String trust =
        report.getKeysPinned() ? "as given" : "from the files; pin it with --service-key";
    for (String did : report.getServiceKeysList())
      out.line("  trusted key   " + did + " (" + trust + ")");
    out.line(
        "  tail          "
            + (report.getKnownCheckpoint() > 0
                ? "reaches the known checkpoint at entry " + report.getKnownCheckpoint()
                : "later entries may exist; pass --checkpoint to catch a cut-off tail"));
  }

  private static String coverage(AuditReport report) {
    if (report.getCheckpoints() == 0) return "none, so the service has signed for no entry";
    long unsigned = report.getEntries() - report.getCoveredTo();
    return "%s, covering entries 1 to %s%s"
        .formatted(
            report.getCheckpoints(),
            report.getCoveredTo(),
            unsigned == 0 ? "" : "; the service has not signed for the last " + unsigned);
  }
}
