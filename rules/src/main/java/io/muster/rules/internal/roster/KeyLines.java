package io.muster.rules.internal.roster;

import io.muster.proto.Job;
import io.muster.proto.JobOrBuilder;
import io.muster.proto.Limit;
import io.muster.rules.internal.group.GroupRows;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import org.jspecify.annotations.Nullable;

/**
 * The jobs of each ordered key that have not ended, in the order in which they were scheduled. Each
 * context has its own lines, so that a job which cannot be seen there holds none up. A job that was
 * scheduled before its key became ordered takes its place when it next changes.
 */
final class KeyLines {
  private final OpenGroup open;
  private final GroupRows rows;
  private final Index index;

  KeyLines(OpenGroup open, GroupRows rows) {
    this.open = open;
    this.rows = rows;
    this.index = open.index(Table.KEY_LINES);
  }

  /** Gives a job that is about to be written its place in line, or takes that away. */
  void place(Job before, JobRecord.Builder record, Job.Builder row) {
    Limit limit = ordering(row.getKey());
    if (limit == null && !record.getInLine()) return;
    boolean failed = row.getState() == Job.State.FAILED;
    boolean letGo = before.getState() == Job.State.FAILED && failed;

    boolean inLine =
        limit != null && (!Jobs.isFinished(row) || (failed && !letGo && !limit.getPassFailures()));
    row.setHoldsKey(inLine && failed);
    if (inLine == record.getInLine()) return;
    record.setInLine(inLine);
    open.journal().strain(Effort.READ);
    byte[] place = Tuple.of(line(row), record.getOrder());
    if (inLine) index.put(place, Tuple.of(row.getJobId()));
    else index.remove(place);
  }

  void leave(JobRecord record) {
    index.remove(Tuple.of(line(record.getJob()), record.getOrder()));
  }

  /** Returns the id of the first job in a job's line, if that one was scheduled earlier. */
  @Nullable String ahead(JobOrBuilder job, long order) {
    Index.Entry first = ordering(job.getKey()) == null ? null : index.firstWith(line(job));
    if (first == null || !Place.isBefore(first.key(), Tuple.of(line(job), order))) return null;
    return Tuple.text(first.value());
  }

  /** Returns the id of the first job in the line that a job is or was in. */
  @Nullable String first(Job job) {
    Index.Entry first = index.firstWith(line(job));
    return first == null ? null : Tuple.text(first.value());
  }

  /** Returns the first place from one on, among the lines of the keys that a pattern matches. */
  Index.@Nullable Entry ceiling(String pattern, byte[] place) {
    byte[] keys = Tuple.of(Lanes.start(pattern));
    Index.Entry entry = index.ceiling(Place.isBefore(place, keys) ? keys : place);
    return entry != null && Tuple.startsWith(entry.key(), keys) ? entry : null;
  }

  /** Returns a place past every one in a job's line. */
  static byte[] past(Job job) {
    return Tuple.concat(line(job), Tuple.PAST);
  }

  @Nullable Limit ordering(String key) {
    return rows.ordering(key);
  }

  private static byte[] line(JobOrBuilder job) {
    return Tuple.of(Tuple.join(job.getKey(), job.getContext(), ""));
  }
}
