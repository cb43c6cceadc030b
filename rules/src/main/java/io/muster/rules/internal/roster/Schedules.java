package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.proto.Capability.Ability;
import io.muster.proto.DeleteSchedule;
import io.muster.proto.GroupRow;
import io.muster.proto.Outcome;
import io.muster.proto.Schedule;
import io.muster.proto.ScheduleJob;
import io.muster.proto.SetSchedule;
import io.muster.proto.ZoneOffset;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.group.Authority;
import io.muster.rules.internal.group.GroupRows;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.step.Author;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Timer;
import io.muster.rules.internal.store.Table;
import java.time.Instant;
import java.util.List;

/** Cron schedules. Runs that were missed while the service was down collapse into one. */
public final class Schedules {
  /** Leaves room in a job id for the time of a run. */
  private static final int ID_BYTES = 200;

  private static final int MAX_OFFSET_SECONDS = 18 * 3_600;
  private static final String NEXT_RUN = "next-run/";

  private final OpenGroup open;
  private final GroupRows rows;
  private final Authority authority;
  private final Scheduling scheduling;

  Schedules(OpenGroup open, GroupRows rows, Authority authority, Scheduling scheduling) {
    this.open = open;
    this.rows = rows;
    this.authority = authority;
    this.scheduling = scheduling;
  }

  public Outcome set(Author author, SetSchedule request) {
    Schedule schedule =
        request.getSchedule().toBuilder().setAuthor(author.did()).clearNextRunMs().build();
    String name = RowNames.SCHEDULES + schedule.getScheduleId();
    GroupRow known = rows.get(name);
    Outcome check =
        firstRefusal(
            Forms.name("schedule id", schedule.getScheduleId(), ID_BYTES),
            Forms.name("cron expression", schedule.getCron()),
            Forms.optionalName("time zone", schedule.getTimeZone()),
            checkOffsets(schedule.getOffsetsList()),
            Forms.range("timeout_ms", schedule.getTimeoutMs(), 0, Bounds.DURATION_MS),
            Scheduling.checkForm(run(schedule, 0).build()),
            mayManage(author, schedule),
            known == null ? applied() : mayManage(author, known.getSchedule()),
            rows.roomFor(name, "schedules"));
    if (refuses(check)) return check;
    long firstMs;
    try {
      firstMs = nextMs(schedule);
    } catch (RuntimeException e) {
      // The parser throws more than one sort. Its words stay out of the chain, as they may change.
      firstMs = 0;
    }
    if (firstMs == 0) {
      return Refusal.CRON_NEVER_RUNS.of(schedule.getCron());
    }
    rows.put(GroupRow.newBuilder().setSchedule(schedule));
    plan(schedule.getScheduleId(), firstMs);
    return applied();
  }

  public Outcome delete(Author author, DeleteSchedule request) {
    String name = RowNames.SCHEDULES + request.getScheduleId();
    GroupRow known = rows.get(name);
    if (known == null) {
      return Refusal.UNKNOWN_SCHEDULE.of(request.getScheduleId());
    }
    Outcome check = mayManage(author, known.getSchedule());
    if (refuses(check) && !authority.of(author.did()).isAdmin()) return check;
    rows.remove(name);
    plan(request.getScheduleId(), 0);
    return applied();
  }

  /** Creates the run that is due. It is left out if the author may no longer schedule it. */
  public void fire(String scheduleId, long dueMs) {
    Schedule schedule =
        open.writeSet().require(Table.GROUP_ROWS, RowNames.SCHEDULES + scheduleId).getSchedule();
    ScheduleJob.Builder run = run(schedule, dueMs);
    if (schedule.getTimeoutMs() > 0) run.setDeadlineMs(open.nowMs() + schedule.getTimeoutMs());
    scheduling.schedule(schedule.getAuthor(), run.build(), scheduleId);
    open.journal().spend(1, schedule.getPayload().size());
    plan(scheduleId, nextMs(schedule));
  }

  /** Returns when a schedule next runs, or 0 if it does not. */
  public long nextRunMs(String scheduleId) {
    return open.writeSet().count(NEXT_RUN + scheduleId);
  }

  private void plan(String scheduleId, long runMs) {
    open.timers().remove(nextRunMs(scheduleId), Timer.SCHEDULE, scheduleId);
    open.writeSet().setCount(NEXT_RUN + scheduleId, runMs);
    if (runMs != 0) open.timers().add(runMs, Timer.SCHEDULE, scheduleId);
  }

  private long nextMs(Schedule schedule) {
    return Cron.parse(schedule.getCron()).nextMs(open.nowMs(), schedule.getOffsetsList());
  }

  private Outcome mayManage(Author author, Schedule schedule) {
    return authority
        .permit(author.did(), Ability.SCHEDULE, schedule.getKind(), schedule.getContext())
        .outcome();
  }

  private static ScheduleJob.Builder run(Schedule schedule, long dueMs) {
    ScheduleJob.Builder run =
        ScheduleJob.newBuilder()
            .setJobId(schedule.getScheduleId() + "@" + Instant.ofEpochMilli(dueMs))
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
