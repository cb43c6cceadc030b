package io.muster.processors.internal.log;

import io.muster.ops.internal.statement.VerifiedLogBatch;
import io.muster.processors.internal.LocalTrouble;
import io.muster.processors.internal.output.PipelineMeters;
import io.muster.proto.Job;
import io.muster.proto.LogWrite;
import io.muster.proto.Reason;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.roster.Jobs;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decides which writes join a partition's logs, and removes each log with its job. */
public final class LogKeeper {
  /** A handler that is told to stop writes its last lines after its job has finished. */
  private static final long LAST_LINES_MS = 60_000;

  private static final Logger LOG = LoggerFactory.getLogger(LogKeeper.class);

  private final Store store;
  private final PipelineMeters meters;
  private final long shareBytes;

  public LogKeeper(Store store, PipelineMeters meters) {
    this(store, meters, StoredLogs.SHARE_BYTES);
  }

  LogKeeper(Store store, PipelineMeters meters, long shareBytes) {
    this.store = store;
    this.meters = meters;
    this.shareBytes = shareBytes;
  }

  public void take(VerifiedLogBatch batch, long appendTimeMs) {
    guarded(batch.groupId(), () -> append(batch, appendTimeMs));
  }

  public void stepped(String groupId, Step step) {
    if (!step.evictedJobs().isEmpty()) guarded(groupId, () -> evict(groupId, step));
  }

  private void append(VerifiedLogBatch batch, long timeMs) {
    GroupView view = new GroupView(store, batch.groupId());
    String author = batch.author();
    // A group that is being restored has rows, but no head yet.
    Optional<String> account = view.head().flatMap(head -> view.sponsor(author));
    if (account.isEmpty() || view.reader(author, timeMs).refusal() != Reason.NONE) {
      meters.logWrites(0, batch.writes().size());
      return;
    }
    StoredLogs logs = new StoredLogs(store, batch.groupId());
    int taken = 0;
    for (LogWrite write : batch.writes()) {
      Job job = view.jobRow(write.getJobId()).orElse(null);
      if (job == null || !mayWrite(author, write, job, logs, timeMs)) continue;
      logs.append(write, author, account.get(), timeMs);
      taken++;
    }
    logs.shrink(account.get(), shareBytes);
    logs.save();
    meters.logWrites(taken, batch.writes().size() - taken);
  }

  /** A job that is Pending again has forgotten its holder, so then only a log can name that key. */
  private static boolean mayWrite(
      String author, LogWrite write, Job job, StoredLogs logs, long timeMs) {
    if (write.getJobCreatedAtMs() != job.getCreatedAtMs()) return false;
    if (Jobs.isFinished(job) && timeMs - job.getFinishedAtMs() > LAST_LINES_MS) return false;
    boolean holds = write.getAttempt() == job.getAttempt() && author.equals(job.getClaimer());
    return holds || logs.wasStartedBy(author, write);
  }

  /** An older release evicts jobs and leaves their logs, so each eviction also looks for one. */
  private void evict(String groupId, Step step) {
    StoredLogs logs = new StoredLogs(store, groupId);
    if (!logs.areInUse()) return;
    step.evictedJobs().forEach(logs::remove);
    logs.removeAbandoned(step.evictedJobs().size(), new GroupView(store, groupId)::jobRow);
    logs.save();
  }

  /** Nothing rests on a log, so a damaged one must not stop the partition's groups. */
  private static void guarded(String groupId, Runnable change) {
    try {
      change.run();
    } catch (RuntimeException e) {
      if (LocalTrouble.caused(e)) throw e;
      LOG.error("Could not change the job logs of group {}; please report it", groupId, e);
    }
  }
}
