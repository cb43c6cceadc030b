package io.muster.processors.internal.log;

import io.muster.proto.AttemptLog;
import io.muster.proto.Job;
import io.muster.proto.JobLog;
import io.muster.proto.LogChunk;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.roster.Jobs;
import io.muster.rules.internal.state.AttemptLogRecord;
import io.muster.rules.internal.state.JobLogRecord;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** Reads a job's log from a cursor on. It fetches only the pages that have something new. */
public final class LogReading {
  /** The time of the job's creation, then each attempt with the offset that has been reached. */
  private static final Pattern CURSOR = Pattern.compile("\\d{1,18}(\\.\\d{1,9}-\\d{1,18}){0,16}");

  private final Job job;
  private final Map<Integer, Long> reached = new HashMap<>();

  /**
   * A cursor of an earlier job with the same id counts as none.
   *
   * @throws IllegalArgumentException if the cursor is neither empty nor from a log
   */
  public LogReading(Job job, String cursor) {
    this.job = job;
    if (cursor.isEmpty()) return;
    if (!CURSOR.matcher(cursor).matches()) {
      throw new IllegalArgumentException(
          "the cursor is not from a log; leave it out to start again");
    }
    String[] numbers = cursor.split("[.-]", -1);
    if (Long.parseLong(numbers[0]) != job.getCreatedAtMs()) return;
    for (int i = 1; i < numbers.length; i += 2) {
      reached.put(Integer.valueOf(numbers[i]), Long.valueOf(numbers[i + 1]));
    }
  }

  /** The job was read first, so if it had finished, all that was written before its end is here. */
  public JobLog from(Store store, String groupId) {
    byte[] prefix = StoredState.prefix(groupId);
    JobLogRecord log =
        Optional.ofNullable(store.get(Table.JOB_LOGS.key(prefix, Tuple.of(job.getJobId()))))
            .map(Table.JOB_LOGS::decode)
            .filter(found -> found.getJobCreatedAtMs() == job.getCreatedAtMs())
            .orElse(JobLogRecord.getDefaultInstance());
    JobLog.Builder reply =
        JobLog.newBuilder().setFinished(Jobs.isFinished(job)).setAttemptsCut(log.getAttemptsCut());
    StringBuilder cursor = new StringBuilder().append(job.getCreatedAtMs());
    LogPages pages = new LogPages(store, prefix);
    for (AttemptLogRecord attempt : log.getAttemptsList()) {
      AttemptLog.Builder shown =
          AttemptLog.newBuilder().setAttempt(attempt.getAttempt()).setWriter(attempt.getWriter());
      long end = read(pages, StoredLogs.owner(job.getJobId(), log, attempt), attempt, shown);
      if (shown.getChunksCount() > 0) reply.addAttempts(shown);
      cursor.append('.').append(attempt.getAttempt()).append('-').append(end);
    }
    return reply.setCursor(cursor.toString()).build();
  }

  /** Returns the offset that it has reached. */
  private long read(
      LogPages pages, LogPages.Owner owner, AttemptLogRecord attempt, AttemptLog.Builder shown) {
    long position = reached.getOrDefault(attempt.getAttempt(), 0L);
    for (int at = 0; at < attempt.getPagesCount(); at++) {
      boolean last = at + 1 == attempt.getPagesCount();
      if ((last ? attempt.getEnd() : attempt.getPages(at + 1).getOffset()) <= position) continue;
      for (LogChunk chunk : pages.read(owner, attempt.getPages(at).getOffset()).getChunksList()) {
        if (chunk.getOffset() < position) continue;
        shown.addChunks(chunk.toBuilder().setCutBytes(chunk.getOffset() - position));
        position = chunk.getOffset() + chunk.getData().size();
      }
    }
    if (position >= attempt.getEnd()) return position;
    shown
        .addChunksBuilder()
        .setOffset(attempt.getEnd())
        .setCutBytes(attempt.getEnd() - position)
        .setTimeMs(attempt.getWrittenMs());
    return attempt.getEnd();
  }
}
