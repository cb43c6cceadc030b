package io.muster.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import io.muster.client.internal.Backoffs;
import io.muster.proto.Action;
import io.muster.proto.Job;
import io.muster.proto.RetryPolicy;
import io.muster.proto.Schedule;
import io.muster.proto.ScheduleJob;
import io.muster.rules.internal.step.Bounds;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Supplier;

/** A job to schedule. It is immutable: each option returns a changed copy. */
public final class JobRequest {
  private final ScheduleJob job;
  private final long delayMs;
  private final long timeoutMs;
  private final List<String> parents;

  private JobRequest(ScheduleJob job, long delayMs, long timeoutMs, List<String> parents) {
    this.job = job;
    this.delayMs = delayMs;
    this.timeoutMs = timeoutMs;
    this.parents = parents;
  }

  /** Returns a job of a kind with a payload of at most 256 KiB. */
  public static JobRequest of(String kind, byte[] payload) {
    return of(
        ScheduleJob.newBuilder().setKind(kind).setPayload(ByteString.copyFrom(payload)).build());
  }

  /** Returns a job whose payload is UTF-8 text. */
  public static JobRequest of(String kind, String payload) {
    return of(kind, payload.getBytes(UTF_8));
  }

  /** Returns the job that an action describes. */
  public static JobRequest of(ScheduleJob job) {
    JobRequest request = new JobRequest(job, 0, 0, List.of());
    return job.hasRetry()
        ? request.with(job.toBuilder().setRetry(Backoffs.capped(job.getRetry())))
        : request;
  }

  /**
   * Names the job. Submitting an equal job under the same id again does nothing, and a different
   * one is refused. By default each submission gets a new id.
   */
  public JobRequest id(String id) {
    return with(job.toBuilder().setJobId(id));
  }

  /** Places the job in a context, whose members alone may claim and read it. */
  public JobRequest context(String context) {
    return with(job.toBuilder().setContext(context));
  }

  /** Makes the job share the limits of this key with all other jobs that have it. */
  public JobRequest key(String key) {
    return with(job.toBuilder().setKey(key));
  }

  /**
   * Adds no job while one of the same kind, context and name is unfinished. The submission then
   * stands for that job.
   */
  public JobRequest unique(String name) {
    return with(job.toBuilder().setUnique(named("unique", name)));
  }

  /**
   * Has the job replace the one of the same kind, context and name that still waits, and start only
   * after one that runs. Give it a {@link #delay}, which each replacement restarts, up to ten
   * delays after the first.
   */
  public JobRequest debounce(String name) {
    return with(job.toBuilder().setDebounce(named("debounce", name)));
  }

  /** Debounces the job, with another bound on how long replacements can put it off. */
  public JobRequest debounce(String name, Duration longestWait) {
    long longestMs = millis("a longest wait", longestWait, 1, Bounds.DURATION_MS);
    return with(job.toBuilder().setLongestWaitMs(longestMs)).debounce(name);
  }

  /** Sets the priority. Higher goes first, and the default is 0. */
  public JobRequest priority(int priority) {
    return with(job.toBuilder().setPriority(priority));
  }

  /** Holds the job back until that time. */
  public JobRequest runAt(Instant time) {
    return with(job.toBuilder().setRunAtMs(time.toEpochMilli()));
  }

  /** Holds the job back for that long from when it is submitted, by the group's time. */
  public JobRequest delay(Duration delay) {
    return new JobRequest(job, millis("a delay", delay, 0, Bounds.DURATION_MS), timeoutMs, parents);
  }

  /** Fails the job, and stops its handler, if it is unfinished at that time. */
  public JobRequest deadline(Instant time) {
    // To the rules 0 is no deadline, which is the opposite of one that has long passed.
    return with(job.toBuilder().setDeadlineMs(Math.max(1, time.toEpochMilli())));
  }

  /**
   * Sets a deadline that long after the job is submitted, or after each run of a schedule starts.
   */
  public JobRequest timeout(Duration timeout) {
    return new JobRequest(
        job, delayMs, millis("a timeout", timeout, 1, Bounds.DURATION_MS), parents);
  }

  /** Sets how often the job is tried before it is Failed. The default is 5. */
  public JobRequest attempts(int attempts) {
    if (attempts < 1) throw new IllegalArgumentException("a job needs at least 1 attempt");
    return with(job.toBuilder().setRetry(job.getRetry().toBuilder().setMaxAttempts(attempts)));
  }

  /** Sets the wait after a failure, which doubles up to the longest. By default 1 s and 1 hour. */
  public JobRequest backoff(Duration first, Duration longest) {
    RetryPolicy.Builder retry =
        job.getRetry().toBuilder()
            .setBackoffMs((int) millis("a back-off", first, 1, Integer.MAX_VALUE))
            .setMaxBackoffMs((int) millis("a back-off", longest, 1, Integer.MAX_VALUE));
    return with(job.toBuilder().setRetry(retry));
  }

  /**
   * Schedules the job only once these ops are applied, whoever sends them and whenever. This orders
   * ops. To wait for other jobs to finish, use a task graph.
   */
  public JobRequest after(String... opIds) {
    return new JobRequest(job, delayMs, timeoutMs, List.of(opIds));
  }

  List<String> parents() {
    return parents;
  }

  JobRequest under(Job parent) {
    ScheduleJob.Builder child = job.toBuilder();
    if (job.getContext().isEmpty()) child.setContext(parent.getContext());
    return with(child.setDeadlineMs(earlier(job.getDeadlineMs(), parent.getDeadlineMs())));
  }

  String idOr(Supplier<String> newId) {
    return job.getJobId().isEmpty() ? newId.get() : job.getJobId();
  }

  boolean isNamed() {
    return !job.getUnique().isEmpty() || !job.getDebounce().isEmpty();
  }

  boolean hasRelativeTimes() {
    return delayMs + timeoutMs > 0;
  }

  /** Returns the action, with its delay and timeout counted from {@code nowMs}. */
  Action action(String jobId, long nowMs) {
    ScheduleJob.Builder timed = job.toBuilder().setJobId(jobId);
    if (delayMs > 0) timed.setRunAtMs(Math.max(job.getRunAtMs(), nowMs + delayMs));
    if (timeoutMs > 0) timed.setDeadlineMs(earlier(job.getDeadlineMs(), nowMs + timeoutMs));
    return Action.newBuilder().setScheduleJob(timed).build();
  }

  Schedule.Builder asSchedule() {
    boolean timed = job.getRunAtMs() != 0 || job.getDeadlineMs() != 0 || delayMs != 0;
    if (timed || isNamed() || !job.getJobId().isEmpty() || !parents.isEmpty()) {
      throw new IllegalArgumentException(
          "a schedule names and times its runs; leave out id, unique, debounce, runAt, delay, deadline and after");
    }
    Schedule.Builder schedule =
        Schedule.newBuilder()
            .setKind(job.getKind())
            .setPayload(job.getPayload())
            .setContext(job.getContext())
            .setKey(job.getKey())
            .setPriority(job.getPriority())
            .setTimeoutMs(timeoutMs);
    return job.hasRetry() ? schedule.setRetry(job.getRetry()) : schedule;
  }

  private JobRequest with(ScheduleJob.Builder changed) {
    return new JobRequest(changed.build(), delayMs, timeoutMs, parents);
  }

  private static String named(String sort, String name) {
    if (name.isEmpty()) throw new IllegalArgumentException("a " + sort + " name is not empty");
    return name;
  }

  private static long earlier(long deadlineMs, long otherMs) {
    if (deadlineMs == 0 || otherMs == 0) return deadlineMs + otherMs;
    return Math.min(deadlineMs, otherMs);
  }

  private static long millis(String name, Duration time, long least, long most) {
    if (time.compareTo(Duration.ofMillis(least)) < 0
        || time.compareTo(Duration.ofMillis(most)) > 0) {
      throw new IllegalArgumentException(
          name + " is from " + least + " to " + most + " ms, not " + time);
    }
    return time.toMillis();
  }
}
