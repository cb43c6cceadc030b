package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.proto.Change;
import io.muster.proto.LeftOutRun;
import io.muster.proto.Outcome;
import io.muster.proto.Schedule;
import io.muster.proto.ScheduleJob;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.refusal.RefusalWords;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.step.Author;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.store.Table;
import java.util.Optional;

/** Creates the jobs of schedules, and records those that are left out. */
final class ScheduleRuns {
  private final OpenGroup open;
  private final Jobs jobs;
  private final Scheduling scheduling;
  private final UnfinishedRuns unfinished;

  ScheduleRuns(OpenGroup open, Jobs jobs, Scheduling scheduling) {
    this.open = open;
    this.jobs = jobs;
    this.scheduling = scheduling;
    this.unfinished = new UnfinishedRuns(open);
  }

  static Outcome checkForm(Schedule schedule) {
    return Scheduling.checkForm(request(schedule, RunIds.of(schedule.getScheduleId(), 0)).build());
  }

  /** Creates a run with the authority of the schedule's author. */
  void onTime(Schedule schedule, long dueMs) {
    String jobId = RunIds.of(schedule.getScheduleId(), dueMs);
    if (open.version().reservesGeneratedIds() && jobs.find(jobId) != null) {
      jobId = RunIds.spare(jobId, open.head().getChainHead());
    }
    Outcome outcome = create(schedule, jobId, schedule.getAuthor());
    if (refuses(outcome) && open.version().recordsLeftOutRuns()) leaveOut(schedule, dueMs, outcome);
  }

  /** Creates a run with the authority of whoever asks, so that nobody borrows the author's. */
  Outcome byHand(Schedule schedule, Author asker) {
    String jobId = RunIds.byHand(schedule.getScheduleId(), open.nowMs(), asker.opId());
    JobRecord taken = jobs.find(jobId);
    return taken == null ? create(schedule, jobId, asker.did()) : Scheduling.idTaken(taken);
  }

  /** A run's time can come twice only if log time has gone back. */
  boolean wasMade(String scheduleId, long dueMs) {
    JobRecord run = open.head().hasRewind() ? jobs.find(RunIds.of(scheduleId, dueMs)) : null;
    return run != null && run.getJob().getScheduleId().equals(scheduleId);
  }

  Optional<LeftOutRun> leftOut(String scheduleId) {
    return Optional.ofNullable(open.writeSet().get(Table.LEFT_OUT_RUNS, scheduleId))
        .map(run -> run.toBuilder().setRefusal(RefusalWords.added(run.getRefusal())).build());
  }

  void forgetLeftOut(String scheduleId) {
    open.writeSet().set(Table.LEFT_OUT_RUNS, scheduleId, null);
  }

  private Outcome create(Schedule schedule, String jobId, String scheduler) {
    String earlier =
        schedule.getOverlap() == Schedule.Overlap.SKIP ? unfinished.first(schedule) : null;
    ScheduleJob.Builder run = request(schedule, jobId);
    if (schedule.getTimeoutMs() > 0) run.setDeadlineMs(open.nowMs() + schedule.getTimeoutMs());
    open.journal().spend(1, schedule.getPayload().size());
    if (earlier != null) return Refusal.RUN_OVERLAPS.of(earlier);
    return scheduling.schedule(scheduler, run.build(), schedule.getScheduleId());
  }

  private void leaveOut(Schedule schedule, long dueMs, Outcome why) {
    String id = schedule.getScheduleId();
    LeftOutRun before = open.writeSet().get(Table.LEFT_OUT_RUNS, id);
    LeftOutRun run =
        LeftOutRun.newBuilder()
            .setScheduleId(id)
            .setAuthor(schedule.getAuthor())
            .setKind(schedule.getKind())
            .setContext(schedule.getContext())
            .setDueMs(dueMs)
            .setRefusal(RefusalWords.asCode(why))
            .setCount(before == null ? 1 : before.getCount() + 1)
            .build();
    open.writeSet().set(Table.LEFT_OUT_RUNS, id, run);
    open.journal().add(Change.newBuilder().setLeftOutRun(run));
  }

  private static ScheduleJob.Builder request(Schedule schedule, String jobId) {
    ScheduleJob.Builder run =
        ScheduleJob.newBuilder()
            .setJobId(jobId)
            .setKind(schedule.getKind())
            .setPayload(schedule.getPayload())
            .setContext(schedule.getContext())
            .setKey(schedule.getKey())
            .setPriority(schedule.getPriority());
    return schedule.hasRetry() ? run.setRetry(schedule.getRetry()) : run;
  }
}
