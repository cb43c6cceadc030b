package io.muster.cli.internal.audit;

import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.replay.Expectations;
import io.muster.audit.internal.report.AuditReport;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.output.Output;
import java.io.IOException;
import java.nio.file.Files;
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
    Output out = invocation.out();
    List<AuditLog> logs = options.logsIn(folder, invocation);
    Expectations expected = options.expectations(invocation);
    boolean allGroups = invocation.namedGroupId().isEmpty();
    List<Path> emptied = allGroups ? AuditLog.emptiedIn(folder) : List.of();
    emptied.forEach(each -> out.note(Findings.emptied(each)));
    int total = logs.size() + emptied.size();
    int bad = emptied.size();
    int good = 0;
    for (AuditLog log : logs) {
      try {
        print(options.verify(log, expected, out, event -> {}), out);
        good++;
      } catch (BadLogException e) {
        if (total == 1) throw failed(e);
        boolean counts = e.fault() != BadLogException.Fault.NEVER_FOUNDED;
        out.note(
            counts ? String.valueOf(failed(e).getMessage()) : Findings.neverFounded(log.groupId()));
        if (counts) bad++;
      }
    }
    if (bad > 0) throw CommandException.failed(bad + " of " + total + " logs do not verify");
    if (good == 0)
      throw CommandException.failed(
          folder + " holds no log of a founded group; name another folder");
    if (allGroups
        && !out.isJson()
        && (total > 1 || Files.isDirectory(folder.resolve(logs.get(0).groupId())))) {
      out.line("nothing signed lists the groups, so one may be absent; require one with --group");
    }
  }

  static CommandException failed(BadLogException finding) {
    boolean newer = finding.fault() == BadLogException.Fault.NEWER_RULES;
    return CommandException.failed(
        (newer ? "this release stops at " : "verification failed at ") + Findings.fault(finding));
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
    out.line("  uncovered     " + Findings.uncovered(report));
    for (String did : report.getServiceKeysList()) {
      out.line(
          report.getKeysPinned()
              ? "  trusted key   " + did + " (as given)"
              : "  service key   " + Findings.unpinned(did));
    }
    out.line("  tail          " + Findings.end(report));
  }

  private static String coverage(AuditReport report) {
    if (report.getCheckpoints() == 0) return "none, so the service has signed for no entry";
    return report.getCheckpoints() + ", covering entries 1 to " + report.getCoveredTo();
  }
}
