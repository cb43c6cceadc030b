package io.muster.cli.internal.offline;

import com.google.gson.JsonObject;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.home.LocalGroup;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.Details;
import io.muster.cli.internal.output.Output;
import io.muster.client.Muster;
import io.muster.client.RequestException;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Action;
import io.muster.proto.Job;
import io.muster.proto.ScheduleJob;
import java.util.Optional;

/** A job that was submitted offline, and that so far only the outbox has. */
public record UnsentJob(VerifiedOp op, ScheduleJob request) {
  private static final String WHY = "waits in this machine's outbox; 'muster sync' sends it";

  public static Optional<UnsentJob> find(Invocation invocation, Muster muster, String id) {
    for (VerifiedOp op : LocalGroup.unsentOps(invocation.home(), muster.groupId())) {
      for (Action action : op.op().getActionsList()) {
        if (!action.hasScheduleJob() || !action.getScheduleJob().getJobId().equals(id)) continue;
        if (isInTheGroup(invocation, muster, id)) return Optional.empty();
        return Optional.of(new UnsentJob(op, action.getScheduleJob()));
      }
    }
    return Optional.empty();
  }

  /** Returns the error of a command that needs the job to be in the group. */
  public CommandException notSent() {
    return CommandException.failed("job " + Text.quoted(request.getJobId()) + " " + WHY);
  }

  public void print(Output out) {
    Job.Builder job =
        Job.newBuilder()
            .setJobId(request.getJobId())
            .setKind(request.getKind())
            .setState(Job.State.PENDING)
            .setScheduler(op.author())
            .setContext(request.getContext())
            .setKey(request.getKey())
            .setPriority(request.getPriority())
            .setRunAtMs(request.getRunAtMs())
            .setDeadlineMs(request.getDeadlineMs())
            .setPayload(request.getPayload());
    if (request.hasRetry()) job.setRetry(request.getRetry());
    JsonObject row = Output.toJsonObject(job);
    row.addProperty("tentative", true);
    row.addProperty("opId", op.id());
    new Details()
        .with("job", job.getJobId())
        .with("kind", job.getKind())
        .with("state", "PENDING (tentative)")
        .with("scheduler", out.names().show(job.getScheduler()))
        .with("context", job.getContext())
        .with("key", job.getKey())
        .with("signed", Times.moment(op.wallMs()))
        .with("run at", Times.moment(job.getRunAtMs()))
        .with("deadline", Times.moment(job.getDeadlineMs()))
        .with("payload", Output.count(job.getPayload().size(), "byte"))
        .with("op", op.id())
        .with("why", "It " + WHY + ".")
        .print(out, row);
  }

  private static boolean isInTheGroup(Invocation invocation, Muster muster, String id) {
    try {
      return muster.queries().job(id).isPresent();
    } catch (RequestException e) {
      // An outbox needs no replica beside it.
      if (invocation.isOffline()) return false;
      throw e;
    }
  }
}
