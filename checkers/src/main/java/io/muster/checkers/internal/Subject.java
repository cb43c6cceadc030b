package io.muster.checkers.internal;

import io.muster.proto.Action;
import io.muster.proto.Capability.Ability;
import io.muster.proto.Job;
import io.muster.proto.Reason;
import java.util.Optional;

/**
 * The job, graph or schedule that an action names.
 *
 * @param needed the ability that the action takes
 * @param makesIt the action would create it, and so may learn that the id is taken
 */
record Subject(Sort sort, String id, Ability needed, boolean makesIt) {
  /** Each with the reason that stands for its absence. */
  enum Sort {
    JOB(Reason.UNKNOWN_JOB),
    GRAPH(Reason.UNKNOWN_GRAPH),
    SCHEDULE(Reason.UNKNOWN_SCHEDULE);

    final Reason absent;

    Sort(Reason absent) {
      this.absent = absent;
    }
  }

  static Optional<Subject> of(Action action) {
    return switch (action.getActionCase()) {
      case CLAIM_WORK -> worked(action.getClaimWork().getJobId());
      case COMPLETE_JOB -> worked(action.getCompleteJob().getJobId());
      case FAIL_JOB -> worked(action.getFailJob().getJobId());
      case YIELD_WORK -> worked(action.getYieldWork().getJobId());
      case EXPIRE_WORK -> worked(action.getExpireWork().getJobId());
      case REPORT_PROGRESS -> worked(action.getReportProgress().getJobId());
      case CREATE_ARTIFACT -> worked(action.getCreateArtifact().getSourceJob());
      case SCHEDULE_JOB -> made(Sort.JOB, action.getScheduleJob().getJobId());
      case CANCEL_JOB -> managed(Ability.CANCEL, Sort.JOB, action.getCancelJob().getJobId());
      case SKIP_JOB -> managed(Ability.CANCEL, Sort.JOB, action.getSkipJob().getJobId());
      case RETRY_JOB -> managed(Ability.RETRY, Sort.JOB, action.getRetryJob().getJobId());
      case SCHEDULE_GRAPH -> made(Sort.GRAPH, action.getScheduleGraph().getGraphId());
      case CANCEL_GRAPH ->
          managed(Ability.CANCEL, Sort.GRAPH, action.getCancelGraph().getGraphId());
      case RETRY_GRAPH -> managed(Ability.RETRY, Sort.GRAPH, action.getRetryGraph().getGraphId());
      case SET_SCHEDULE ->
          made(Sort.SCHEDULE, action.getSetSchedule().getSchedule().getScheduleId());
      case DELETE_SCHEDULE ->
          managed(Ability.SCHEDULE, Sort.SCHEDULE, action.getDeleteSchedule().getScheduleId());
      case PAUSE_SCHEDULE ->
          managed(Ability.SCHEDULE, Sort.SCHEDULE, action.getPauseSchedule().getScheduleId());
      case RESUME_SCHEDULE ->
          managed(Ability.SCHEDULE, Sort.SCHEDULE, action.getResumeSchedule().getScheduleId());
      case RUN_SCHEDULE ->
          managed(Ability.SCHEDULE, Sort.SCHEDULE, action.getRunSchedule().getScheduleId());
      default -> Optional.empty();
    };
  }

  static boolean isRunByHand(Job job) {
    return !job.getScheduleId().isEmpty() && job.getJobId().matches("(?s).*~hand-\\p{XDigit}{8}");
  }

  private static Optional<Subject> worked(String jobId) {
    return Optional.of(new Subject(Sort.JOB, jobId, Ability.CLAIM, false));
  }

  private static Optional<Subject> managed(Ability needed, Sort sort, String id) {
    return Optional.of(new Subject(sort, id, needed, false));
  }

  private static Optional<Subject> made(Sort sort, String id) {
    return Optional.of(new Subject(sort, id, Ability.SCHEDULE, true));
  }
}
