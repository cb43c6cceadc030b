package io.muster.rules.internal.roster;

import io.muster.proto.Job;
import io.muster.proto.Schedule;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import org.jspecify.annotations.Nullable;

/**
 * The unfinished jobs of each schedule. They are kept apart by kind and context too, so that
 * whoever had a schedule's id before cannot hold it up with a job of another sort.
 */
final class UnfinishedRuns {
  private final OpenGroup open;

  UnfinishedRuns(OpenGroup open) {
    this.open = open;
  }

  /** Takes any change to a job, so a run from before the upgrade counts from its next one on. */
  void track(Job job) {
    if (job.getScheduleId().isEmpty() || !open.version().tracksUnfinishedRuns()) return;
    Index runs = index(job.getScheduleId(), job.getKind(), job.getContext());
    byte[] id = Tuple.of(job.getJobId());
    if (Jobs.isFinished(job)) runs.remove(id);
    else if (!runs.contains(id)) runs.add(id);
  }

  /** Returns the id of the oldest. */
  @Nullable String first(Schedule schedule) {
    Index.Entry first =
        index(schedule.getScheduleId(), schedule.getKind(), schedule.getContext()).first();
    return first == null ? null : Tuple.text(first.key());
  }

  private Index index(String scheduleId, String kind, String context) {
    return open.index(Table.UNFINISHED_RUNS, Tuple.join(scheduleId, kind, context));
  }
}
