package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.proto.Capability.Ability;
import io.muster.proto.DeleteSchedule;
import io.muster.proto.GroupRow;
import io.muster.proto.LeftOutRun;
import io.muster.proto.Outcome;
import io.muster.proto.Pause;
import io.muster.proto.PauseSchedule;
import io.muster.proto.ResumeSchedule;
import io.muster.proto.RunSchedule;
import io.muster.proto.Schedule;
import io.muster.proto.SetSchedule;
import io.muster.proto.ZoneOffset;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.cron.Cron;
import io.muster.rules.internal.cron.CronException;
import io.muster.rules.internal.group.Authority;
import io.muster.rules.internal.group.GroupRows;
import io.muster.rules.internal.group.Permit;
import io.muster.rules.internal.group.Share;
import io.muster.rules.internal.group.Shares;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.step.Author;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Timer;
import io.muster.rules.internal.store.Table;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Cron schedules. Runs that were missed while the service was down collapse into one. */
public final class Schedules {
  /** Leaves room in a job id for the time of a run. */
  private static final int ID_BYTES = 200;

  private static final int MAX_OFFSET_SECONDS = 18 * 3_600;
  private static final int RUNS_SHOWN = 3;
  private static final String NEXT_RUN = "next-run/";

  private final OpenGroup open;
  private final GroupRows rows;
  private final Authority authority;
  private final Shares shares;
  private final ScheduleRuns runs;

  Schedules(
      OpenGroup open,
      GroupRows rows,
      Authority authority,
      Shares shares,
      Jobs jobs,
      Scheduling scheduling) {
    this.shares = shares;

    this.open = open;
    this.rows = rows;
    this.authority = authority;
    this.runs = new ScheduleRuns(open, jobs, scheduling);
  }

  public Outcome set(Author author, SetSchedule request) {
    String id = request.getSchedule().getScheduleId();
    Schedule known = find(id);
    Schedule.Builder asked =
        request.getSchedule().toBuilder().setAuthor(author.did()).clearNextRunMs().clearPause();
    if (known != null && known.hasPause()) asked.setPause(known.getPause());
    Schedule schedule = asked.build();
    Permit permit = mayManage(author, schedule);
    String payer = Shares.payer(author.did(), permit);
    Outcome check =
        firstRefusal(
            Forms.name("schedule id", schedule.getScheduleId(), ID_BYTES),
            Forms.name("cron expression", schedule.getCron()),
            Forms.optionalName("time zone", schedule.getTimeZone()),
            checkOffsets(schedule.getOffsetsList()),
            Forms.range("timeout_ms", schedule.getTimeoutMs(), 0, Bounds.DURATION_MS),
            Forms.range("overlap", schedule.getOverlapValue(), 0, Schedule.Overlap.SKIP_VALUE),
            ScheduleRuns.checkForm(schedule),
            permit.outcome(),
            known == null ? applied() : mayReplace(author, known),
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
    runs.forgetLeftOut(id);
    plan(id, schedule.hasPause() ? 0 : firstMs);
    return applied();
  }

  public Outcome delete(Author author, DeleteSchedule request) {
    String id = request.getScheduleId();
    Schedule known = find(id);
    if (known == null) return Refusal.UNKNOWN_SCHEDULE.of(id);
    Permit permit = mayManage(author, known);
    if (permit.denied() && !isAdmin(author)) return refusal(author, known, permit);
    rows.remove(RowNames.SCHEDULES + id);
    shares.release(Share.SCHEDULES, id);
    runs.forgetLeftOut(id);
    plan(id, 0);
    return applied();
  }

  /** Stops the timed runs. Pausing again keeps the first pause. */
  public Outcome pause(Author author, PauseSchedule request) {
    Schedule known = find(request.getScheduleId());
    if (known == null) return Refusal.UNKNOWN_SCHEDULE.of(request.getScheduleId());
    Permit permit = mayPause(author, known);
    if (permit.denied()) return refusal(author, known, permit);
    if (known.hasPause()) return applied();
    Pause.Builder pause =
        Pause.newBuilder()
            .setAuthor(author.did())
            .setSinceMs(open.nowMs())
            .setDelegationId(permit.delegationId());
    rows.put(GroupRow.newBuilder().setSchedule(known.toBuilder().setPause(pause)));
    plan(known.getScheduleId(), 0);
    return applied();
  }

  /** Goes on from now. The runs that the pause covered are not made up for. */
  public Outcome resume(Author author, ResumeSchedule request) {
    Schedule known = find(request.getScheduleId());
    if (known == null) return Refusal.UNKNOWN_SCHEDULE.of(request.getScheduleId());
    Permit permit = mayPause(author, known);
    if (permit.denied()) return refusal(author, known, permit);
    if (!known.hasPause()) return applied();
    rows.put(GroupRow.newBuilder().setSchedule(known.toBuilder().clearPause()));
    plan(known.getScheduleId(), nextMs(known));
    return applied();
  }

  /** Creates one run now, paused or not, and leaves the timed runs as they are. */
  public Outcome run(Author author, RunSchedule request) {
    Schedule known = find(request.getScheduleId());
    if (known == null) return Refusal.UNKNOWN_SCHEDULE.of(request.getScheduleId());
    Permit permit = mayManage(author, known);
    return permit.denied() ? refusal(author, known, permit) : runs.byHand(known, author);
  }

  /** Creates the run that is due, or leaves it out, and plans the next. */
  public void fire(String scheduleId, long dueMs) {
    Schedule schedule =
        open.writeSet().require(Table.GROUP_ROWS, RowNames.SCHEDULES + scheduleId).getSchedule();
    if (!runs.wasMade(scheduleId, dueMs)) runs.onTime(schedule, dueMs);
    plan(scheduleId, nextMs(schedule));
  }

  /** Plans a schedule's next run afresh, after log time has gone back. */
  public void replan(String scheduleId) {
    Schedule schedule =
        open.writeSet().require(Table.GROUP_ROWS, RowNames.SCHEDULES + scheduleId).getSchedule();
    long nextMs = schedule.hasPause() ? 0 : nextMs(schedule);
    // The step forward made this run early, and its job may be evicted before its time comes.
    if (nextMs != 0 && runs.wasMade(scheduleId, nextMs)) {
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
    return runs.leftOut(scheduleId);
  }

  /** Returns a schedule's next few runs, for a query. */
  public List<Long> nextRunsMs(Schedule schedule) {
    // Later versions give the same runs as the first, and bound the search.
    return Cron.accepted(schedule.getCron(), RulesVersion.NEWEST)
        .runsFrom(nextRunMs(schedule.getScheduleId()), RUNS_SHOWN, schedule.getOffsetsList());
  }

  private @Nullable Schedule find(String scheduleId) {
    GroupRow row = rows.get(RowNames.SCHEDULES + scheduleId);
    return row == null ? null : row.getSchedule();
  }

  private Outcome refusal(Author author, Schedule schedule, Permit denied) {
    return isHidden(author, schedule)
        ? Refusal.UNKNOWN_SCHEDULE.of(schedule.getScheduleId())
        : denied.outcome();
  }

  /** Whoever may delete a schedule may do less, too. */
  private Permit mayPause(Author author, Schedule schedule) {
    if (isAdmin(author)) return Permit.OWN;
    Permit asScheduler = mayManage(author, schedule);
    if (!asScheduler.denied()) return asScheduler;
    return authority.permit(author.did(), Ability.PAUSE, schedule.getKind(), schedule.getContext());
  }

  private boolean isAdmin(Author author) {
    return authority.of(author.did()).isAdmin();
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
