package io.muster.client;

import io.muster.client.internal.send.Request;
import io.muster.proto.Action;
import io.muster.proto.CancelJob;
import io.muster.proto.Job;
import io.muster.proto.JobCondition;
import io.muster.proto.JobPage;
import io.muster.proto.Op;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.proto.RetryJob;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.step.Bounds;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One pass of a {@link BulkAction} over a listing. It has one op under way at a time. */
final class BulkRun {
  enum Verb {
    CANCEL,
    RETRY
  }

  private final Muster muster;
  private final Verb verb;
  private final boolean dryRun;
  private final Consumer<BulkReport> progress;
  private final BulkReport report = new BulkReport();

  /** The kinds that the key may read and not change, so that the log need not refuse each job. */
  private final Map<String, RefusedException> forbiddenKinds = new HashMap<>();

  private @Nullable JobCondition condition;

  BulkRun(Muster muster, Verb verb, boolean dryRun, Consumer<BulkReport> progress) {
    this.muster = muster;
    this.verb = verb;
    this.dryRun = dryRun;
    this.progress = progress;
  }

  BulkReport over(JobFilter filter) {
    int version = muster.queries().state().getGroup().getRulesVersion();
    boolean takesConditions =
        RulesVersion.find(version).map(RulesVersion::takesJobConditions).orElse(true);
    if (takesConditions) condition = condition(filter.states());
    pages(filter, takesConditions).forEachOrdered(page -> take(page.getJobsList()));
    return report;
  }

  /** The first release lists only by id, and its groups have no ordered keys. */
  private Stream<JobPage> pages(JobFilter filter, boolean newRules) {
    try {
      return muster.queries().pagesOf(filter, Bounds.ACTIONS);
    } catch (RequestException e) {
      if (newRules || e.status() != 400 || !filter.unordered().isInFirstRelease()) throw e;
      return muster.queries().pagesOf(filter.unordered(), Bounds.ACTIONS);
    }
  }

  /** A replica gives all its jobs in one page. An empty page is progress too. */
  private void take(List<Job> listed) {
    int from = 0;
    do {
      List<Job> batch = new ArrayList<>();
      int to = Math.min(listed.size(), from + Bounds.ACTIONS);
      for (Job job : listed.subList(from, to)) {
        boolean task = !job.getGraphId().isEmpty();
        if (task) report.countTask(job);
        RefusedException forbidden = forbiddenKinds.get(job.getKind());
        if (task && verb == Verb.RETRY) report.countSkipped();
        else if (forbidden != null) report.countRefused(job, forbidden);
        else if (dryRun) report.countChanged(job);
        else batch.add(job);
      }
      send(batch);
      progress.accept(report);
      from = to;
    } while (from < listed.size());
  }

  private void send(List<Job> batch) {
    if (batch.isEmpty()) return;
    Op.Builder op = Op.newBuilder();
    batch.forEach(job -> op.addActions(action(job.getJobId())));
    Receipt whole = Muster.await(muster.ops().publish(op).decided());
    // The tasks of large graphs can take more work than one op may do.
    List<Job> tooMuch = new ArrayList<>();
    for (int at = 0; at < batch.size(); at++) {
      Receipt receipt = Request.partOf(whole, at);
      if (receipt.getReason() == Reason.QUOTA_REACHED && batch.size() > 1)
        tooMuch.add(batch.get(at));
      else count(batch.get(at), receipt);
    }
    send(tooMuch.subList(0, tooMuch.size() / 2));
    send(tooMuch.subList(tooMuch.size() / 2, tooMuch.size()));
  }

  private void count(Job job, Receipt receipt) {
    if (receipt.getStatus() == Receipt.Status.APPLIED || receipt.getReason() == Reason.IN_OUTBOX) {
      report.countChanged(job);
    } else if (hasMovedOn(receipt.getReason())) {
      report.countSkipped();
    } else {
      RefusedException refusal = new RefusedException(receipt);
      if (receipt.getReason() == Reason.MISSING_CAPABILITY)
        forbiddenKinds.putIfAbsent(job.getKind(), refusal);
      report.countRefused(job, refusal);
    }
  }

  /**
   * With a condition, a job that is not retryable has another cause, such as a name that is taken.
   */
  private boolean hasMovedOn(Reason reason) {
    if (reason == Reason.UNKNOWN_JOB || reason == Reason.JOB_NOT_AS_EXPECTED) return true;
    return condition == null
        && (reason == Reason.JOB_FINISHED || reason == Reason.JOB_NOT_RETRYABLE);
  }

  private Action.Builder action(String jobId) {
    return switch (verb) {
      case CANCEL -> {
        CancelJob.Builder cancel = CancelJob.newBuilder().setJobId(jobId);
        yield Action.newBuilder()
            .setCancelJob(condition == null ? cancel : cancel.setOnlyIf(condition));
      }
      case RETRY -> {
        RetryJob.Builder retry = RetryJob.newBuilder().setJobId(jobId);
        yield Action.newBuilder()
            .setRetryJob(condition == null ? retry : retry.setOnlyIf(condition));
      }
    };
  }

  private static JobCondition condition(List<String> states) {
    JobCondition.Builder condition = JobCondition.newBuilder();
    for (String state : states) {
      switch (state) {
        case "ready" -> condition.addStates(Job.State.PENDING).addHolds(Job.Hold.NOT_HELD);
        case "delayed" -> condition.addStates(Job.State.PENDING).addHolds(Job.Hold.DELAYED);
        default -> condition.addStates(Job.State.valueOf(state.toUpperCase(Locale.ROOT)));
      }
    }
    return (states.contains("pending") ? condition.clearHolds() : condition).build();
  }
}
