package io.muster.audit.internal.history;

import io.muster.audit.internal.report.JobHistoryRow;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Change;
import io.muster.proto.LeftOutRun;
import io.muster.proto.Schedule;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.cron.Cron;
import io.muster.rules.internal.refusal.RefusalWords;
import io.muster.rules.internal.roster.RunIds;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Tells why a schedule made no job, for an id that would have been one of its runs. */
final class MissingRun {
  private final String jobId;
  private final long dueMs;
  private @Nullable Schedule schedule;
  private JobHistoryRow.@Nullable Builder pause;

  MissingRun(String jobId) {
    this.jobId = jobId;
    this.dueMs = timeIn(jobId);
  }

  /** {@code placed} fills in a row's entry and authority, which it knows only now. */
  Optional<JobHistoryRow.Builder> changed(
      Change change, long nowMs, UnaryOperator<JobHistoryRow.Builder> placed) {
    LeftOutRun run = change.getLeftOutRun();
    if (change.hasLeftOutRun() && run.getDueMs() == dueMs && isOf(run.getScheduleId())) {
      return Optional.of(
          row(
                  "left out",
                  run.getScheduleId(),
                  ": " + RefusalWords.added(run.getRefusal()).getDetail())
              .setActor(run.getAuthor())
              .setReason(run.getRefusal().getReason()));
    }
    if (nowMs >= dueMs) return Optional.empty();
    if (isOf(change.getGroupRowRemoved().getSchedule().getScheduleId())) pause = null;
    if (isOf(change.getGroupRow().getSchedule().getScheduleId())) {
      schedule = change.getGroupRow().getSchedule();
      if (!schedule.hasPause()) pause = null;
      else if (pause == null) pause = placed.apply(paused(schedule));
    }
    return Optional.empty();
  }

  /** Returns the pause that was in force at the run's time, or still is. */
  Optional<JobHistoryRow> pause() {
    if (pause == null || schedule == null) return Optional.empty();
    long nextMs =
        Cron.accepted(schedule.getCron(), RulesVersion.NEWEST)
            .nextMs(dueMs - 1, schedule.getOffsetsList());
    return nextMs == dueMs ? Optional.of(pause.build()) : Optional.empty();
  }

  private boolean isOf(String scheduleId) {
    return jobId.startsWith(scheduleId)
        && !scheduleId.isEmpty()
        && RunIds.of(scheduleId, dueMs).equals(jobId);
  }

  private static JobHistoryRow.Builder paused(Schedule schedule) {
    return row("schedule paused", schedule.getScheduleId(), ", which makes none while it is paused")
        .setActor(schedule.getPause().getAuthor())
        .setDelegationId(schedule.getPause().getDelegationId());
  }

  private static JobHistoryRow.Builder row(String circumstance, String scheduleId, String why) {
    return JobHistoryRow.newBuilder()
        .setCircumstance(circumstance)
        .setDetail("a run of schedule " + Text.quoted(scheduleId) + why);
  }

  private static long timeIn(String jobId) {
    try {
      return Instant.parse(jobId.substring(jobId.lastIndexOf('@') + 1)).toEpochMilli();
    } catch (DateTimeException | ArithmeticException notARun) {
      return 0;
    }
  }
}
