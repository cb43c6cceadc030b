package io.muster.checkers.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.Change;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.LeftOutRun;
import io.muster.proto.Reason;
import io.muster.proto.Schedule;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.rig.Rig;
import io.muster.rules.internal.roster.Jobs;
import io.muster.rules.internal.roster.RunIds;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToLongFunction;

/**
 * Each run that is due is created, or in version 2 shown as left out. None is due while its
 * schedule is paused, and a schedule skips a run just when it would overlap.
 */
final class RunWatch {
  static final int RUN_EVERY_S = 3;

  private final Map<String, Schedule> schedules = new HashMap<>();
  private final Map<String, Long> nextRunsMs = new HashMap<>();
  private final Map<String, Job> unfinished = new HashMap<>();

  private final Set<List<Object>> timesThatCame = new HashSet<>();
  private final ToLongFunction<String> plannedMs;
  private long latestMs;

  RunWatch(ToLongFunction<String> plannedMs) {
    this.plannedMs = plannedMs;
  }

  /** Returns when each schedule of the simulation next runs. */
  static long runAfter(long timeMs) {
    long everyMs = RUN_EVERY_S * 1_000L;
    return (timeMs / everyMs + 1) * everyMs;
  }

  void hear(Step step, int versionBefore) {
    long nowMs = step.head().getLogTimeMs();
    if (nowMs < latestMs) replan(nowMs);
    latestMs = nowMs;
    Set<String> due = new HashSet<>(nextRunsMs.keySet());
    due.removeIf(id -> nextRunsMs.get(id) > nowMs);
    Set<String> madeBefore = new HashSet<>(due);
    madeBefore.removeIf(id -> !timesThatCame.contains(List.of(id, nextRunsMs.get(id))));
    due.forEach(id -> timesThatCame.add(List.of(id, nextRunsMs.put(id, runAfter(nowMs)))));
    Set<String> accountedFor = new HashSet<>();
    for (Change change : Rig.changes(step)) {
      Job job = change.getJob().getJob();
      if (!job.getScheduleId().isEmpty()) {
        boolean created = change.getJob().getCause() == JobChange.Cause.SCHEDULED;
        if (created && !RunIds.isByHand(job)) accountedFor.add(job.getScheduleId());
        if (created) assertThat(wouldOverlap(job.getScheduleId())).as(job.getJobId()).isFalse();
        boolean counts = versionBefore > 1 && !Jobs.isFinished(job);
        unfinished.compute(job.getJobId(), (id, before) -> counts ? job : null);
      }
      if (change.hasLeftOutRun()) {
        LeftOutRun run = change.getLeftOutRun();
        accountedFor.add(run.getScheduleId());
        assertThat(run.getRefusal().getReason() == Reason.RUN_OVERLAPS)
            .as("%s", run)
            .isEqualTo(wouldOverlap(run.getScheduleId()));
      }
      if (change.getGroupRow().hasSchedule()) learn(change.getGroupRow().getSchedule(), nowMs);
      nextRunsMs.remove(change.getGroupRowRemoved().getSchedule().getScheduleId());
    }
    // A time that comes twice gets no second run, unless the first was left out or is evicted.
    madeBefore.removeAll(accountedFor);
    due.removeAll(madeBefore);
    if (versionBefore == 1) assertThat(accountedFor).isSubsetOf(due);
    else assertThat(accountedFor).as("the schedules that were due").isEqualTo(due);
  }

  /** Once log time has gone back, no run is further off than the one after next. */
  private void replan(long nowMs) {
    nextRunsMs.replaceAll((id, before) -> plannedMs.applyAsLong(id));
    nextRunsMs.forEach(
        (id, runMs) ->
            assertThat(runMs)
                .as("the next run of " + id)
                .isLessThanOrEqualTo(runAfter(runAfter(nowMs))));
    // The op that set log time back may be the one that pauses or deletes the schedule.
    nextRunsMs.values().remove(0L);
  }

  private void learn(Schedule schedule, long nowMs) {
    schedules.put(schedule.getScheduleId(), schedule);
    if (schedule.hasPause()) nextRunsMs.remove(schedule.getScheduleId());
    else nextRunsMs.put(schedule.getScheduleId(), runAfter(nowMs));
  }

  private boolean wouldOverlap(String scheduleId) {
    Schedule schedule = schedules.get(scheduleId);
    List<String> sort = List.of(scheduleId, schedule.getKind(), schedule.getContext());
    return schedule.getOverlap() == Schedule.Overlap.SKIP
        && unfinished.values().stream()
            .anyMatch(
                it -> sort.equals(List.of(it.getScheduleId(), it.getKind(), it.getContext())));
  }
}
