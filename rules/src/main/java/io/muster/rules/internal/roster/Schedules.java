package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.proto.Capability.Ability;
import io.muster.proto.Change;
import io.muster.proto.DeleteSchedule;
import io.muster.proto.GroupRow;
import io.muster.proto.LeftOutRun;
import io.muster.proto.Outcome;
import io.muster.proto.Schedule;
import io.muster.proto.ScheduleJob;
import io.muster.proto.SetSchedule;
import io.muster.proto.ZoneOffset;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.cron.Cron;
import io.muster.rules.internal.cron.CronException;
import io.muster.rules.internal.group.Authority;
import io.muster.rules.internal.group.GroupRows;
import io.muster.rules.internal.group.Permit;
import io.muster.rules.internal.group.Share;
import io.muster.rules.internal.group.Shares;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.refusal.RefusalWords;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.step.Author;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Timer;
import io.muster.rules.internal.store.Table;
import java.util.List;
import java.util.Optional;

/** Cron schedules. Runs that were missed while the service was down collapse into one. */
public final class Schedules {
  /** Leaves room in a job id for the time of a run. */
  private static final int ID_BYTES = 200;

  private static final int MAX_OFFSET_SECONDS = 18 * 3_600;
  private static final String NEXT_RUN = "next-run/";

  private final OpenGroup open;
  private final GroupRows rows;
  private final Authority authority;
  private final Shares shares;
  private final Jobs jobs;
  private final Scheduling scheduling;

  Schedules(
      OpenGroup open,
      GroupRows rows,
      Authority authority,
      Shares shares,
      Jobs jobs,
      Scheduling scheduling) {
    this.shares = shares;
    this.jobs = jobs;
    this.open = open;
    this.rows = rows;
    this.authority = authority;
    this.scheduling = scheduling;
  }

  public Outcome set(Author author, SetSchedule request) {
    Schedule schedule =
        request.getSchedule().toBuilder().setAuthor(author.did()).clearNextRunMs().build();
    String name = RowNames.SCHEDULES + schedule.getScheduleId();
    String id = schedule.getScheduleId();
    GroupRow known = rows.get(name);
    Permit permit = mayManage(author, schedule);
    String payer = Shares.payer(author.did(), permit);
    Outcome check =
        firstRefusal(
            Forms.name("schedule id", schedule.getScheduleId(), ID_BYTES),
            Forms.name("cron expression", schedule.getCron()),
            Forms.optionalName("time zone", schedule.getTimeZone()),
            checkOffsets(schedule.getOffsetsList()),
            Forms.range("timeout_ms", schedule.getTimeoutMs(), 0, Bounds.DURATION_MS),
            Scheduling.checkForm(run(schedule, 0).build()),
            permit.outcome(),
            known == null ? applied() : mayReplace(author, known.getSchedule()),
            roomFor(id, payer));
    if (refuses(check)) return check;
    long firstMs;
    try {
      open.journal().strain(Effort.CRON);
      firstMs =
          Cron.firstMs(schedule.getCron(), open.version(), open.nowMs(), schedule.getOffsetsList());
    } catch (CronException e) {
      return e.refusal();
    }
    rows.put(GroupRow.newBuilder().setSchedule(schedule));
    if (open.version().countsShares()) shares.charge(Share.SCHEDULES, id, payer);
    open.writeSet().set(Table.LEFT_OUT_RUNS, id, null);
    plan(id, firstMs);
    return applied();
  }

  public Outcome delete(Author author, DeleteSchedule request) {
    String name = RowNames.SCHEDULES + request.getScheduleId();
    GroupRow known = rows.get(name);
    if (known == null) {
      return Refusal.UNKNOWN_SCHEDULE.of(request.getScheduleId());
    }
    Permit permit = mayManage(author, known.getSchedule());
    if (permit.denied() && !authority.of(author.did()).isAdmin()) {
      return isHidden(author, known.getSchedule())
          ? Refusal.UNKNOWN_SCHEDULE.of(request.getScheduleId())
          : permit.outcome();
    }
    rows.remove(name);
    shares.release(Share.SCHEDULES, request.getScheduleId());
    open.writeSet().set(Table.LEFT_OUT_RUNS, request.getScheduleId(), null);
    plan(request.getScheduleId(), 0);
    return applied();
  }

  /** Creates the run that is due. It is left out if the author may no longer schedule it. */
  public void fire(String scheduleId, long dueMs) {
    Schedule schedule =
        open.writeSet().require(Table.GROUP_ROWS, RowNames.SCHEDULES + scheduleId).getSchedule();
    if (hasRun(scheduleId, dueMs)) {
      plan(scheduleId, nextMs(schedule));
      return;
    }
    ScheduleJob.Builder run = run(schedule, dueMs);
    if (schedule.getTimeoutMs() > 0) run.setDeadlineMs(open.nowMs() + schedule.getTimeoutMs());
    if (open.version().reservesGeneratedIds() && jobs.find(run.getJobId()) != null) {
      run.setJobId(RunIds.spare(run.getJobId(), open.head().getChainHead()));
    }
    Outcome outcome = scheduling.schedule(schedule.getAuthor(), run.build(), scheduleId);
    if (refuses(outcome) && open.version().recordsLeftOutRuns()) leaveOut(schedule, dueMs, outcome);
    open.journal().spend(1, schedule.getPayload().size());
    plan(scheduleId, nextMs(schedule));
  }

  /** Plans a schedule's next run afresh, after log time has gone back. */
  public void replan(String scheduleId) {
    Schedule schedule =
        open.writeSet().require(Table.GROUP_ROWS, RowNames.SCHEDULES + scheduleId).getSchedule();
    long nextMs = nextMs(schedule);
    // The step forward made this run early, and its job may be evicted before its time comes.
    if (nextMs != 0 && hasRun(scheduleId, nextMs)) {
      nextMs =
          Cron.accepted(schedule.getCron(), open.version())
              .nextMs(nextMs, schedule.getOffsetsList());
    }
    plan(scheduleId, nextMs);
  }

  /** Returns when a schedule next runs, or 0 if it does not. */
  public long nextRunMs(String scheduleId) {
    return open.writeSet().count(NEXT_RUN + scheduleId);
  }

  /** Returns the latest run that a schedule left out, with the reason in words. */
  public Optional<LeftOutRun> leftOut(String scheduleId) {
    return Optional.ofNullable(open.writeSet().get(Table.LEFT_OUT_RUNS, scheduleId))
        .map(run -> run.toBuilder().setRefusal(RefusalWords.added(run.getRefusal())).build());
  }

  /** A run's time can come twice only if log time has gone back. */
  private boolean hasRun(String scheduleId, long dueMs) {
    JobRecord run = open.head().hasRewind() ? jobs.find(RunIds.of(scheduleId, dueMs)) : null;
    return run != null && run.getJob().getScheduleId().equals(scheduleId);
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

  private Outcome roomFor(String id, String payer) {
    if (!open.version().countsShares()) return rows.roomFor(RowNames.SCHEDULES + id, "schedules");
    boolean paidFor = shares.payerOf(Share.SCHEDULES, id).equals(payer);
    return paidFor ? applied() : shares.roomFor(Share.SCHEDULES, payer, 1);
  }

  private Outcome mayReplace(Author author, Schedule known) {
    return isHidden(author, known)
        ? Refusal.SCHEDULE_ID_TAKEN.of(known.getScheduleId())
        : mayManage(author, known).outcome();
  }

  private boolean isHidden(Author author, Schedule schedule) {
    String did = author.did();
    return authority.hides(
        did,
        Ability.SCHEDULE,
        schedule.getKind(),
        schedule.getContext(),
        did.equals(schedule.getAuthor()));
  }

  private void plan(String scheduleId, long runMs) {
    open.timers().remove(nextRunMs(scheduleId), Timer.SCHEDULE, scheduleId);
    open.writeSet().setCount(NEXT_RUN + scheduleId, runMs);
    if (runMs != 0) open.timers().add(runMs, Timer.SCHEDULE, scheduleId);
  }

  private long nextMs(Schedule schedule) {
    open.journal().strain(Effort.CRON);
    return Cron.accepted(schedule.getCron(), open.version())
        .nextMs(open.nowMs(), schedule.getOffsetsList());
  }

  private Permit mayManage(Author author, Schedule schedule) {
    return authority.permit(
        author.did(), Ability.SCHEDULE, schedule.getKind(), schedule.getContext());
  }

  private static ScheduleJob.Builder run(Schedule schedule, long dueMs) {
    ScheduleJob.Builder run =
        ScheduleJob.newBuilder()
            .setJobId(RunIds.of(schedule.getScheduleId(), dueMs))
            .setKind(schedule.getKind())
            .setPayload(schedule.getPayload())
            .setContext(schedule.getContext())
            .setKey(schedule.getKey())
            .setPriority(schedule.getPriority());
    return schedule.hasRetry() ? run.setRetry(schedule.getRetry()) : run;
  }

  private static Outcome checkOffsets(List<ZoneOffset> offsets) {
    Outcome check = Forms.count("the number of zone offsets", offsets.size(), Bounds.ZONE_OFFSETS);
    long earliestMs = 0;
    for (ZoneOffset offset : offsets) {
      int seconds = offset.getOffsetSeconds();
      check =
          firstRefusal(
              check,
              Forms.range("an offset's from_ms", offset.getFromMs(), earliestMs, Bounds.TIME_MS),
              Forms.range("offset_seconds", seconds, -MAX_OFFSET_SECONDS, MAX_OFFSET_SECONDS));
      if (refuses(check)) break;
      earliestMs = offset.getFromMs() + 1;
    }
    return check;
  }
}
