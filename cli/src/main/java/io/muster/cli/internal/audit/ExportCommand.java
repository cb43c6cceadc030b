package io.muster.cli.internal.audit;

import io.muster.audit.internal.replay.KnownCheckpoint;
import io.muster.audit.internal.report.AuditReport;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.output.Output;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Checkpoint;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "export",
    description = "Write the group's audit log to files, up to a fresh signed checkpoint.",
    footer = "muster audit export audit/")
final class ExportCommand implements Subcommand {
  @Parameters(paramLabel = "DIR", description = "The folder to write to. It is made if need be.")
  Path folder = Path.of("");

  @Override
  public void run(Invocation invocation) throws IOException {
    Export export = Export.into(folder, invocation);
    Checkpoint end = export.checkpoint();
    AuditReport report =
        AuditReport.newBuilder()
            .setGroupId(end.getGroupId())
            .setEntries(end.getSequence())
            .setCoveredTo(end.getSequence())
            .setCoveredTimeMs(end.getLogTimeMs())
            .setChainHead(Hex.of(end.getChainHead()))
            .setStateHash(Hex.of(end.getStateHash()))
            .setRootHash(Hex.of(end.getRootHash()))
            .addServiceKeys(export.signer())
            .build();
    Output out = invocation.out();
    out.result(
        report,
        "exported %s entries of group %s to %s"
            .formatted(end.getSequence(), end.getGroupId(), folder));
    if (out.isJson()) return;
    out.line("  checkpoint    " + KnownCheckpoint.of(end));
    out.line("  signed by     " + export.signer());
    out.line("  state hash    " + report.getStateHash());
  }
}
