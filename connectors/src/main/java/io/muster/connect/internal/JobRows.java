package io.muster.connect.internal;

import static io.muster.connect.internal.RowType.number;
import static io.muster.connect.internal.RowType.required;
import static io.muster.connect.internal.RowType.text;
import static io.muster.connect.internal.RowType.time;

import io.muster.ops.GroupIds;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Job;
import java.util.List;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.errors.DataException;

/** The rows of the roster topic. */
public final class JobRows {
  public static final RowType<Job> VALUE =
      new RowType<>(
          "io.muster.Job",
          List.of(
              required("job_id", Job::getJobId),
              required("kind", Job::getKind),
              required("state", job -> job.getState().name()),
              text("hold", job -> job.getHold() == Job.Hold.NOT_HELD ? "" : job.getHold().name()),
              text("scheduler", Job::getScheduler),
              text("claimer", Job::getClaimer),
              number("attempt", Job::getAttempt),
              number("failures", Job::getFailures),
              number("priority", Job::getPriority),
              number("progress_percent", job -> job.getProgress().getPercent()),
              text("progress_note", job -> job.getProgress().getNote()),
              text("context", Job::getContext),
              text("job_key", Job::getKey),
              text("graph_id", Job::getGraphId),
              text("schedule_id", Job::getScheduleId),
              text("error", Job::getError),
              time("created_at", Job::getCreatedAtMs),
              time("run_at", Job::getRunAtMs),
              time("claimed_at", Job::getClaimedAtMs),
              time("lease_deadline", Job::getLeaseDeadlineMs),
              time("deadline", Job::getDeadlineMs),
              time("finished_at", Job::getFinishedAtMs),
              number("sequence", Job::getSequence)));

  private static final RowType<String> KEY =
      new RowType<>(
          "io.muster.JobKey",
          List.of(required("group_id", Topics::groupOf), required("job_id", Topics::rowOf)));

  private JobRows() {}

  public static SchemaAndValue key(String rowKey) {
    int slash = rowKey.indexOf('/');
    if (slash < 0 || !GroupIds.isValid(rowKey.substring(0, slash))) {
      throw new DataException(Text.quoted(rowKey) + " is not a roster key, which is GROUP/JOB");
    }
    return KEY.row(rowKey);
  }
}
