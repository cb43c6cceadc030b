package io.muster.cli.internal.audit;

import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.history.HeldRows;
import io.muster.audit.internal.history.JobHistory;
import io.muster.audit.internal.replay.Expectations;
import io.muster.audit.internal.report.AuditReport;
import io.muster.audit.internal.report.JobHistoryRow;
import io.muster.audit.internal.store.SpillingStore;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.KeyNames;
import io.muster.cli.internal.output.Listing;
import io.muster.cli.internal.output.Output;
import io.muster.ops.internal.file.Folders;
import io.muster.ops.internal.text.ErrorSummary;
import io.muster.ops.internal.text.Text;
import io.muster.proto.JobChange;
import io.muster.rules.internal.Store;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "job",
    description = "Tell who scheduled, held, lost and finished a job, and under which authority.",
    footer = {"muster audit job resize-17", "muster audit job resize-17 --from audit/"})
final class JobHistoryCommand implements Subcommand {
  @Parameters(paramLabel = "ID", description = "The job's id.")
  String jobId = "";

  @Option(names = "--from", paramLabel = "DIR", description = "Read these files, not the service.")
  @Nullable Path folder;

  @Mixin VerifyOptions options = new VerifyOptions();

  @Override
  public void run(Invocation invocation) throws IOException {
    Expectations expected = options.expectations(invocation);
    try (SpillingStore scratch = options.scratchStore()) {
      if (folder == null) tellFromService(expected, scratch, invocation);
      else tell(onlyLog(options.logsIn(folder, invocation)), expected, scratch, invocation.out());
    }
  }

  private AuditLog onlyLog(List<AuditLog> logs) {
    if (logs.size() == 1) return logs.get(0);
    throw CommandException.badInput(
        folder + " holds several logs; choose one with --group, or name its own folder");
  }

  private void tellFromService(Expectations expected, Store scratch, Invocation invocation)
      throws IOException {
    Path copy = Files.createTempDirectory(options.scratch, "muster-audit-");
    try {
      tell(Export.into(copy, invocation).log(), expected, scratch, invocation.out());
    } finally {
      Folders.delete(copy);
    }
  }

  private void tell(AuditLog log, Expectations expected, Store scratch, Output out)
      throws IOException {
    JobHistory history = new JobHistory(jobId, scratch);
    HeldRows rows = new HeldRows(scratch);
    AuditReport report;
    try {
      report =
          options.verify(log, expected, out, event -> history.accept(event).forEach(rows::add));
    } catch (BadLogException e) {
      throw VerifyCommand.failed(e);
    }
    if (rows.isEmpty()) history.pauseOfItsSchedule().ifPresent(rows::add);
    String uncovered = "uncovered: " + Findings.uncovered(report);
    if (rows.isEmpty()) {
      throw CommandException.failed(
          "the log has no job %s; check the id and the group (%s)"
              .formatted(Text.quoted(jobId), uncovered));
    }
    try (Listing table = out.table("ENTRY", "TIME", "WHAT", "WHO", "AUTHORITY", "DETAIL")) {
      rows.release(report, row -> print(history.withLaterNames(row), table));
    }
    out.note(uncovered);
    if (folder != null) out.note("tail: " + Findings.end(report));
    if (report.getKeysPinned()) return;
    report.getServiceKeysList().forEach(did -> out.note("service key: " + Findings.unpinned(did)));
  }

  private static void print(JobHistoryRow row, Listing table) {
    KeyNames names = KeyNames.of(row.getNamesMap());
    table.row(
        row,
        row.getSequence() + (row.getUncovered() ? " (uncovered)" : ""),
        Times.moment(row.getLogTimeMs()),
        what(row),
        names.show(row.getActor()),
        names.in(row.getAuthority()),
        detail(row, names));
  }

  private static String what(JobHistoryRow row) {
    if (!row.getRefusedAction().isEmpty()) return row.getRefusedAction() + " refused";
    if (!row.getCircumstance().isEmpty()) return row.getCircumstance();
    String cause = row.getCause().name().toLowerCase(Locale.ROOT).replace('_', ' ');
    return row.getAttempt() == 0 ? cause : cause + ", attempt " + row.getAttempt();
  }

  private static String detail(JobHistoryRow row, KeyNames names) {
    // A failure's detail is the handler's own text.
    String detail =
        row.getCause() == JobChange.Cause.FAILED
            ? ErrorSummary.wholeLine(row.getDetail())
            : names.in(row.getDetail());
    if (!row.getRefusedAction().isEmpty()) return row.getReason() + ": " + detail;
    boolean taken =
        !row.getFormerClaimer().isEmpty() && !row.getFormerClaimer().equals(row.getActor());
    return ((taken ? "lost by " + names.show(row.getFormerClaimer()) + " " : "") + detail).strip();
  }
}
