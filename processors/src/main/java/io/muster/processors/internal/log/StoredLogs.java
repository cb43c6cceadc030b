package io.muster.processors.internal.log;

import static io.muster.ops.internal.statement.VerifiedLogBatch.ATTEMPT_BYTES;
import static io.muster.ops.internal.statement.VerifiedLogBatch.START_BYTES;

import com.google.protobuf.ByteString;
import io.muster.proto.Job;
import io.muster.proto.LogChunk;
import io.muster.proto.LogWrite;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.state.AttemptLogRecord;
import io.muster.rules.internal.state.AttemptLogRecord.PageEntry;
import io.muster.rules.internal.state.Count;
import io.muster.rules.internal.state.JobLogRecord;
import io.muster.rules.internal.state.JobLogRecordOrBuilder;
import io.muster.rules.internal.state.LogsMark;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;

/**
 * One group's logs, open for one batch of changes. Past a bound, older output makes room for newer,
 * since the error is at the end.
 */
final class StoredLogs {
  /** What one member and its guests may have kept in a group. */
  static final long SHARE_BYTES = 128 << 20;

  private static final int VERSION = 1;
  private static final int MOST_ATTEMPTS = 8;

  /** A page takes chunks until it weighs this much, so an append rewrites little. */
  private static final int PAGE_WEIGHT = 4 << 10;

  // Counted beside the bytes, so that a bound on those also bounds chunks and logs.
  private static final int CHUNK_WEIGHT = 32;
  private static final int ATTEMPT_WEIGHT = 512;

  private final WriteSet writeSet;
  private final LogPages pages;
  private final LogsMark.Builder mark;
  private final Index byAge;

  StoredLogs(Store store, String groupId) {
    byte[] prefix = StoredState.prefix(groupId);
    this.writeSet = new WriteSet(store, prefix);
    this.pages = new LogPages(store, prefix);
    LogsMark stored = writeSet.get(Table.LOGS_MARK, Tuple.EMPTY);
    this.mark = stored == null ? LogsMark.newBuilder() : stored.toBuilder();
    this.byAge = new Index(writeSet, Table.LOGS_BY_AGE, "", this::nextPage);
  }

  boolean areInUse() {
    return mark.getVersion() != 0;
  }

  boolean wasStartedBy(String author, LogWrite write) {
    JobLogRecord log = writeSet.get(Table.JOB_LOGS, write.getJobId());
    if (log == null || log.getJobCreatedAtMs() != write.getJobCreatedAtMs()) return false;
    int at = find(log.getAttemptsList(), write.getAttempt());
    return at >= 0 && log.getAttempts(at).getWriter().equals(author);
  }

  /** Adds the part of a write that lies past the end of its log, so a repeat adds nothing. */
  void append(LogWrite write, String writer, String account, long timeMs) {
    String jobId = write.getJobId();
    JobLogRecord.Builder log = open(jobId, write.getJobCreatedAtMs());
    int at = find(log.getAttemptsList(), write.getAttempt());
    AttemptLogRecord before =
        at < 0
            ? AttemptLogRecord.newBuilder().setAttempt(write.getAttempt()).setWriter(writer).build()
            : log.getAttempts(at);
    long offset = Math.max(write.getOffset(), before.getEnd());
    long end = write.getOffset() + write.getData().size();
    if (offset >= end) return;

    AttemptLogRecord.Builder after =
        before.toBuilder().setAccount(account).setWrittenMs(timeMs).setEnd(end);
    ByteString data = write.getData().substring((int) (offset - write.getOffset()));
    LogPages.Owner owner = owner(jobId, log, before);
    add(
        owner,
        after,
        LogChunk.newBuilder().setOffset(offset).setData(data).setTimeMs(timeMs).build());
    cutMiddle(owner, after);
    count(jobId, before, -1);
    count(jobId, after.build(), 1);
    if (at < 0) log.addAttempts(after);
    else log.setAttempts(at, after);
    if (log.getAttemptsCount() > MOST_ATTEMPTS) {
      release(jobId, log, log.getAttempts(0));
      log.removeAttempts(0).setAttemptsCut(log.getAttemptsCut() + 1);
    }
    writeSet.set(Table.JOB_LOGS, jobId, log.build());
  }

  /** Empties the logs that an account wrote to longest ago, until it is within a bound. */
  void shrink(String account, long mostBytes) {
    while (weightOf(account) > mostBytes) {
      Index.Entry oldest = Objects.requireNonNull(byAge.firstWith(startOf(account)));
      String jobId = jobIdIn(oldest);
      JobLogRecord.Builder log = writeSet.require(Table.JOB_LOGS, jobId).toBuilder();
      int at = find(log.getAttemptsList(), (int) Tuple.number(tail(oldest, Long.BYTES)));
      release(jobId, log, log.getAttempts(at));
      log.getAttemptsBuilder(at).clearPages();
      writeSet.set(Table.JOB_LOGS, jobId, log.build());
    }
  }

  void remove(String jobId) {
    JobLogRecord log = writeSet.get(Table.JOB_LOGS, jobId);
    if (log == null) return;
    log.getAttemptsList().forEach(attempt -> release(jobId, log, attempt));
    writeSet.set(Table.JOB_LOGS, jobId, null);
  }

  /** Looks at the next few logs in turn, and removes those whose job is gone. */
  void removeAbandoned(int count, Function<String, Optional<Job>> jobs) {
    for (int i = 0; i < count; i++) {
      Index.Entry next = byAge.ceiling(mark.getCheckFrom().toByteArray());
      mark.setCheckFrom(ByteString.copyFrom(next == null ? Tuple.EMPTY : Tuple.after(next.key())));
      if (next == null) return;
      String jobId = jobIdIn(next);
      long createdAtMs = writeSet.require(Table.JOB_LOGS, jobId).getJobCreatedAtMs();
      if (jobs.apply(jobId).filter(job -> job.getCreatedAtMs() == createdAtMs).isEmpty())
        remove(jobId);
    }
  }

  void save() {
    if (!areInUse() && !byAge.changed()) return;
    writeSet.set(Table.LOGS_MARK, Tuple.EMPTY, mark.setVersion(VERSION).build());
    writeSet.commit();
    pages.save();
  }

  static LogPages.Owner owner(String jobId, JobLogRecordOrBuilder log, AttemptLogRecord attempt) {
    return new LogPages.Owner(jobId, log.getJobCreatedAtMs(), attempt.getAttempt());
  }

  private JobLogRecord.Builder open(String jobId, long createdAtMs) {
    JobLogRecord log = writeSet.get(Table.JOB_LOGS, jobId);
    if (log != null && log.getJobCreatedAtMs() == createdAtMs) return log.toBuilder();
    remove(jobId);
    return JobLogRecord.newBuilder().setJobCreatedAtMs(createdAtMs);
  }

  private void add(LogPages.Owner owner, AttemptLogRecord.Builder attempt, LogChunk chunk) {
    int count = attempt.getPagesCount();
    PageEntry.Builder page =
        count == 0 || attempt.getPages(count - 1).getWeight() >= PAGE_WEIGHT
            ? attempt.addPagesBuilder().setOffset(chunk.getOffset())
            : attempt.getPagesBuilder(count - 1);
    page.setWeight(page.getWeight() + chunk.getData().size() + CHUNK_WEIGHT);
    pages.add(owner, page.getOffset(), chunk);
  }

  private void cutMiddle(LogPages.Owner owner, AttemptLogRecord.Builder attempt) {
    while (weight(attempt.getPagesList()) > ATTEMPT_BYTES) {
      int at = 0;
      for (int start = 0; start < START_BYTES; at++) start += attempt.getPages(at).getWeight();
      pages.remove(owner, attempt.getPages(at).getOffset());
      attempt.removePages(at);
    }
  }

  private void release(String jobId, JobLogRecordOrBuilder log, AttemptLogRecord attempt) {
    LogPages.Owner owner = owner(jobId, log, attempt);
    attempt.getPagesList().forEach(page -> pages.remove(owner, page.getOffset()));
    count(jobId, attempt, -1);
  }

  /** Enters a log in its account and in the index, or with a sign of -1 takes it out of both. */
  private void count(String jobId, AttemptLogRecord attempt, int sign) {
    if (attempt.getPagesCount() == 0) return;
    String account = attempt.getAccount();
    long total = weightOf(account) + sign * (ATTEMPT_WEIGHT + weight(attempt.getPagesList()));
    writeSet.set(
        Table.LOG_SHARES, account, total == 0 ? null : Count.newBuilder().setValue(total).build());
    byte[] key =
        Tuple.concat(
            Tuple.of(startOf(account), attempt.getWrittenMs()),
            Tuple.of(attempt.getAttempt(), Tuple.of(jobId)));
    if (sign > 0) byAge.add(key);
    else byAge.remove(key);
  }

  private long weightOf(String account) {
    Count count = writeSet.get(Table.LOG_SHARES, account);
    return count == null ? 0 : count.getValue();
  }

  private long nextPage() {
    return mark.setLastPage(mark.getLastPage() + 1).getLastPage();
  }

  private static long weight(List<PageEntry> entries) {
    return entries.stream().mapToLong(PageEntry::getWeight).sum();
  }

  private static int find(List<AttemptLogRecord> attempts, int attempt) {
    return attempts.stream().map(AttemptLogRecord::getAttempt).toList().indexOf(attempt);
  }

  private static byte[] startOf(String account) {
    return Tuple.of(Tuple.join(account, ""));
  }

  private static String jobIdIn(Index.Entry entry) {
    return Tuple.text(tail(entry, 2 * Long.BYTES));
  }

  /** Returns the rest of an entry's key, from some bytes after its account. */
  private static byte[] tail(Index.Entry entry, int skipped) {
    int end = 0;
    while (entry.key()[end] != 0) end++;
    return Arrays.copyOfRange(entry.key(), end + 1 + skipped, entry.key().length);
  }
}
