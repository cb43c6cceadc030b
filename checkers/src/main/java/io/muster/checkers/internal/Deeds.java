package io.muster.checkers.internal;

import io.muster.proto.Action.ActionCase;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Schedule;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** The actions that one entry applied with authority, and the changes to jobs that they explain. */
final class Deeds {
  private record Deed(ActionCase action, String subjectId) {}

  private final GroupModel group;
  private final AuthorityModel authority;
  private boolean timeWentBack;
  private final Map<Deed, Set<String>> authors = new HashMap<>();

  Deeds(GroupModel group, AuthorityModel authority) {
    this.group = group;
    this.authority = authority;
  }

  void noteThatTimeWentBack() {
    timeWentBack = true;
  }

  void clear() {
    authors.clear();
  }

  void add(String author, ActionCase action, String subjectId) {
    authors.computeIfAbsent(new Deed(action, subjectId), deed -> new HashSet<>()).add(author);
  }

  /** Returns whether a change follows from one of them, or from the time or a loss of rights. */
  boolean explain(JobChange change, Job before, long nowMs) {
    Job job = change.getJob();
    String id = job.getJobId();
    String holder = before.getClaimer();
    return switch (change.getCause()) {
      case SCHEDULED ->
          isRun(job)
              || authors(ActionCase.SCHEDULE_JOB, id).contains(job.getScheduler())
              || authors(ActionCase.SCHEDULE_GRAPH, job.getGraphId()).contains(job.getScheduler());
      case RENEWED -> authors(ActionCase.CLAIM_WORK, id).contains(holder);
      case PROGRESSED -> authors(ActionCase.REPORT_PROGRESS, id).contains(holder);
      case COMPLETED -> authors(ActionCase.COMPLETE_JOB, id).contains(holder);
      case FAILED -> authors(ActionCase.FAIL_JOB, id).contains(holder);
      case YIELDED -> authors(ActionCase.YIELD_WORK, id).contains(holder);
      case CANCELLED ->
          wasDone(ActionCase.CANCEL_JOB, id) || wasDone(ActionCase.CANCEL_GRAPH, job.getGraphId());
      case RETRIED ->
          wasDone(ActionCase.RETRY_JOB, id) || wasDone(ActionCase.RETRY_GRAPH, job.getGraphId());
      case EXPIRED -> wasDone(ActionCase.EXPIRE_WORK, id) && before.getLeaseDeadlineMs() < nowMs;
      case RELEASED -> !authority.mayHold(before);
      case DEADLINE_PASSED -> job.getDeadlineMs() != 0 && job.getDeadlineMs() <= nowMs;
      case SKIPPED ->
          !job.getGraphId().isEmpty()
              || (!job.getDebounce().isEmpty()
                  && (wasDone(ActionCase.SCHEDULE_JOB, job.getReplacedBy())
                      || wasDone(ActionCase.RETRY_JOB, job.getReplacedBy())));
      case HELD -> group.orders(job.getKey(), limit -> true);
      case PASSED_OVER ->
          wasDone(ActionCase.SKIP_JOB, id)
              || !group.orders(job.getKey(), limit -> !limit.getPassFailures());
      case REDATED -> timeWentBack && movedOnlyTimesBack(before, job);
      case READY -> job.getRunAtMs() <= nowMs;
      // Authentic judges grants.
      case GRANTED -> true;
      case CAUSE_UNSPECIFIED, UNRECOGNIZED -> false;
    };
  }

  Set<String> authors(ActionCase action, String subjectId) {
    return authors.getOrDefault(new Deed(action, subjectId), Set.of());
  }

  /** A run is asked for, or made for the author of a schedule that is not paused. */
  private boolean isRun(Job job) {
    String id = job.getScheduleId();
    if (Subject.isRunByHand(job))
      return authors(ActionCase.RUN_SCHEDULE, id).contains(job.getScheduler());
    Schedule schedule = group.schedules.get(id);
    return schedule != null
        && schedule.getAuthor().equals(job.getScheduler())
        && !group.schedulePausers.containsKey(id);
  }

  private boolean wasDone(ActionCase action, String subjectId) {
    return !authors(action, subjectId).isEmpty();
  }

  private static boolean movedOnlyTimesBack(Job before, Job after) {
    return after.getState() == before.getState()
        && after.getFailures() == before.getFailures()
        && after.getLeaseDeadlineMs() <= before.getLeaseDeadlineMs()
        && after.getRunAtMs() <= before.getRunAtMs()
        && after.getDeadlineMs() <= before.getDeadlineMs();
  }
}
