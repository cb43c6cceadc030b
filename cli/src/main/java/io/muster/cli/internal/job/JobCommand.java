package io.muster.cli.internal.job;

import com.google.protobuf.ByteString;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.offline.UnsentJob;
import io.muster.cli.internal.output.Details;
import io.muster.cli.internal.output.Output;
import io.muster.client.Muster;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Job;
import io.muster.proto.Progress;
import io.muster.rules.internal.roster.Jobs;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "job",
    description = "Show one job, and why it is where it is.",
    footer = {"muster job r-17", "muster job r-17 --result > report.pdf"})
public final class JobCommand implements Subcommand {
  private static final int EXCERPT_BYTES = 200;

  @Parameters(paramLabel = "ID", description = "The job's id.")
  String id = "";

  @Option(names = "--result", description = "Print only the result, byte for byte.")
  boolean resultOnly;

  @Override
  public void run(Invocation invocation) {
    try (Muster muster = invocation.connect()) {
      UnsentJob unsent = UnsentJob.find(invocation, muster, id).orElse(null);
      if (unsent != null) {
        if (resultOnly || !invocation.isOffline()) throw unsent.notSent();
        unsent.print(invocation.out());
        return;
      }
      Job job = find(muster, id);
      Output out = invocation.out();
      if (resultOnly) {
        if (!Jobs.hasSucceeded(job)) {
          throw CommandException.failed(
              "job " + Text.quoted(id) + " has no result. " + why(muster));
        }
        out.bytes(job.getResult().toByteArray());
      } else {
        details(job).with("why", out.isJson() ? "" : why(muster)).print(out, job);
      }
    }
  }

  static Job find(Muster muster, String id) {
    return muster
        .queries()
        .job(id)
        .orElseThrow(
            () ->
                CommandException.failed(
                    "there is no job %s that this key may see; 'muster jobs' lists them"
                        .formatted(Text.quoted(id))));
  }

  private String why(Muster muster) {
    return muster.queries().why(id).orElse("");
  }

  private static Details details(Job job) {
    Progress progress = job.getProgress();
    boolean claimed = job.getState() == Job.State.CLAIMED;
    return new Details()
        .with("job", job.getJobId())
        .with("kind", job.getKind())
        .with("state", job.getState())
        .with("attempt", job.getAttempt())
        .with("claimer", job.getClaimer())
        .with("lease ends", claimed ? Times.moment(job.getLeaseDeadlineMs()) : "")
        .with(
            "progress", job.hasProgress() ? progress.getPercent() + "% " + progress.getNote() : "")
        .with("scheduler", job.getScheduler())
        .with("context", job.getContext())
        .with("key", job.getKey())
        .with("priority", job.getPriority() == 0 ? "" : job.getPriority())
        .with("graph", job.getGraphId())
        .with("schedule", job.getScheduleId())
        .with("created", Times.moment(job.getCreatedAtMs()))
        .with("run at", Times.moment(job.getRunAtMs()))
        .with("deadline", Times.moment(job.getDeadlineMs()))
        .with("finished", Times.moment(job.getFinishedAtMs()))
        .with("payload", excerpt(job.getPayload()))
        .with("result", excerpt(job.getResult()))
        .with("artifacts", String.join(" ", job.getOutputArtifactsList()))
        .with("error", job.getError());
  }

  private static String excerpt(ByteString bytes) {
    String size = "(" + Output.count(bytes.size(), "byte") + ")";
    if (!bytes.isValidUtf8()) return size;
    String text = bytes.toStringUtf8().stripTrailing();
    return Text.fits(text, EXCERPT_BYTES) ? text : Text.cut(text, EXCERPT_BYTES) + "... " + size;
  }
}
