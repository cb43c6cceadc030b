package io.muster.cli.internal.op;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.cli.internal.input.Times;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.LeftOutRun;
import io.muster.proto.Schedule;
import io.muster.rules.internal.refusal.RefusalWords;
import io.muster.rules.internal.roster.RunIds;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Puts into words what events did to schedules, which their receipts do not say. */
final class ScheduleNotes {
  private final Map<String, Boolean> paused = new HashMap<>();
  private final boolean fromStart;

  ScheduleNotes(boolean fromStart) {
    this.fromStart = fromStart;
  }

  List<String> of(Event event) {
    return event.getChangesList().stream().flatMap(change -> note(change, event).stream()).toList();
  }

  private Optional<String> note(Change change, Event event) {
    // With several ops in the entry, it does not say which of them changed a row.
    String by = event.getReceiptsCount() == 1 ? " by " + event.getReceipts(0).getAuthor() : "";
    Job job = change.getJob().getJob();
    if (change.getJob().getCause() == JobChange.Cause.SCHEDULED && RunIds.isByHand(job)) {
      return about(
          job.getScheduleId(),
          "run by " + job.getScheduler() + " as job " + quoted(job.getJobId()));
    }
    if (change.hasLeftOutRun()) {
      LeftOutRun run = change.getLeftOutRun();
      String why = RefusalWords.added(run.getRefusal()).getDetail();
      return about(
          run.getScheduleId(), "left out its run of " + Times.moment(run.getDueMs()) + ": " + why);
    }
    if (change.getGroupRowRemoved().hasSchedule()) {
      String id = change.getGroupRowRemoved().getSchedule().getScheduleId();
      paused.put(id, false);
      return about(id, "deleted" + by);
    }
    if (!change.getGroupRow().hasSchedule()) return Optional.empty();
    Schedule schedule = change.getGroupRow().getSchedule();
    return about(schedule.getScheduleId(), changed(schedule, event.getLogTimeMs(), by));
  }

  private String changed(Schedule schedule, long nowMs, String by) {
    Boolean wasPaused = paused.put(schedule.getScheduleId(), schedule.hasPause());
    if (schedule.hasPause()) {
      return schedule.getPause().getSinceMs() == nowMs && !Boolean.TRUE.equals(wasPaused)
          ? "paused by " + schedule.getPause().getAuthor()
          : "set by " + schedule.getAuthor() + ", and still paused";
    }
    if (wasPaused == null && !fromStart) return "set or resumed" + by;
    return Boolean.TRUE.equals(wasPaused) ? "resumed" + by : "set by " + schedule.getAuthor();
  }

  private static Optional<String> about(String scheduleId, String what) {
    return Optional.of("schedule " + quoted(scheduleId) + " " + what);
  }
}
