package io.muster.cli.internal.audit;

import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.history.JobHistory;
import io.muster.audit.internal.report.JobHistoryRow;
import io.muster.audit.internal.store.SpillingStore;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.Listing;
import io.muster.ops.internal.file.Folders;
import io.muster.ops.internal.text.Text;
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

  private boolean found;

  @Override
  public void run(Invocation invocation) throws IOException {
    try (SpillingStore scratch = options.scratchStore()) {
      JobHistory history = new JobHistory(jobId, scratch);
      if (folder == null) tellFromService(history, invocation);
      else tell(onlyLog(options.logsIn(folder, invocation)), history, invocation);
    }
    if (!found) {
      throw CommandException.failed(
          "the log has no job " + Text.quoted(jobId) + "; check the id and the group");
    }
  }

  private AuditLog onlyLog(List<AuditLog> logs) {
    if (logs.size() == 1) return logs.get(0);
    throw CommandException.badInput(
        folder + " holds several logs; choose one with --group, or name its own folder");
  }

  private void tellFromService(JobHistory history, Invocation invocation) throws IOException {
    Path copy = Files.createTempDirectory(options.scratch, "muster-audit-");
    try {
      tell(Export.into(copy, invocation).log(), history, invocation);
    } finally {
      Folders.delete(copy);
    }
  }

  private void tell(AuditLog log, JobHistory history, Invocation invocation) throws IOException {
    try (Listing table =
        invocation.out().table("ENTRY", "TIME", "WHAT", "WHO", "AUTHORITY", "DETAIL")) {
      options.verify(
          log, invocation, event -> history.accept(event).forEach(row -> print(row, table)));
    } catch (BadLogException e) {
      throw VerifyCommand.failed(e);
    }
  }

  private void print(JobHistoryRow row, Listing table) {
    found = true;
    table.row(
        row,
        row.getSequence(),
        Times.moment(row.getLogTimeMs()),
        what(row),
        row.getActor(),
        row.getAuthority(),
        detail(row));
  }

  private static String what(JobHistoryRow row) {
    if (!row.getRefusedAction().isEmpty()) return row.getRefusedAction() + " refused";
    String cause = row.getCause().name().toLowerCase(Locale.ROOT).replace('_', ' ');
    return row.getAttempt() == 0 ? cause : cause + ", attempt " + row.getAttempt();
  }

  private static String detail(JobHistoryRow row) {
    if (!row.getRefusedAction().isEmpty()) return row.getReason() + ": " + row.getDetail();
    boolean taken =
        !row.getFormerClaimer().isEmpty() && !row.getFormerClaimer().equals(row.getActor());
    return ((taken ? "lost by " + row.getFormerClaimer() + " " : "") + row.getDetail()).strip();
  }
}
