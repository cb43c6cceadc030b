package io.muster.server.internal.console;

import io.muster.proto.Activity;
import io.muster.proto.ActivityBucket;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.rules.internal.Reader;
import io.muster.server.internal.events.CommittedEvent;
import io.muster.server.internal.events.EventScan;
import io.muster.server.internal.http.ApiException;
import java.util.Map;
import java.util.TreeMap;

/**
 * Counts the recent outcomes and waits of the jobs that a reader may see. It reads backwards, in
 * ranges of growing size, so that when the budget runs out it is the oldest events that are missed.
 */
final class ActivityScan {
  private static final int BUCKETS = 60;
  private static final long LEAST_BUCKET_MS = 1_000;
  private static final long MOST_BUCKET_MS = 86_400_000;

  /** Few enough records that even the largest fit the budget, so the newest are always counted. */
  private static final long FIRST_RANGE = 8;

  private final Map<Long, ActivityBucket.Builder> buckets = new TreeMap<>();
  private final KindActivities kinds = new KindActivities();
  private final Reader reader;
  private final long bucketMs;
  private final long cursor;
  private final long nowMs;
  private final long windowStartMs;

  ActivityScan(Reader reader, long bucketMs, String cursor, long nowMs) {
    if (bucketMs < LEAST_BUCKET_MS || bucketMs > MOST_BUCKET_MS) {
      throw ApiException.badRequest(
          "bucket_ms must be from " + LEAST_BUCKET_MS + " to " + MOST_BUCKET_MS);
    }
    if (!cursor.matches("\\d{0,18}")) {
      throw ApiException.badRequest(
          "the cursor is not from this query; leave it out to start again");
    }
    this.reader = reader;
    this.bucketMs = bucketMs;
    this.cursor = cursor.isEmpty() ? 0 : Long.parseLong(cursor);
    this.nowMs = nowMs;
    this.windowStartMs = startOf(nowMs) - (BUCKETS - 1) * bucketMs;
  }

  Activity read(EventScan scan) {
    long end = scan.end();
    long start = Math.max(cursor, scan.offsetAt(windowStartMs));
    Activity.Builder activity = Activity.newBuilder().setServerTimeMs(nowMs);
    long wholeSinceMs = nowMs;
    for (long until = end, size = FIRST_RANGE; until > start; until -= size, size *= 2) {
      EventScan.Reach reach = scan.read(Math.max(start, until - size), until, this::take);
      kinds.endRun();
      if (reach.next() < until) {
        activity.setSkippedUntilMs(wholeSinceMs);
        break;
      }
      wholeSinceMs = Math.min(wholeSinceMs, reach.firstTimeMs());
    }
    if (activity.getSkippedUntilMs() == 0 && reachesTrimmedPart(scan, start)) {
      activity.setSkippedUntilMs(wholeSinceMs);
    }
    kinds.forEachBucket((startMs, ofBucket) -> bucket(startMs).addAllKinds(ofBucket));
    buckets.values().forEach(activity::addBuckets);
    return activity.setCursor(Long.toString(Math.max(cursor, end))).build();
  }

  /** If no older record is left than the first of the window, the window may have had more. */
  private boolean reachesTrimmedPart(EventScan scan, long start) {
    long trimmedBefore = scan.start();
    return cursor < trimmedBefore && start <= Math.max(trimmedBefore, scan.offsetAt(0));
  }

  private boolean take(CommittedEvent logged) {
    Event event = reader.filter(logged.event()).orElse(Event.getDefaultInstance());
    for (Change change : event.getChangesList()) {
      if (event.getLogTimeMs() >= windowStartMs) count(change.getJob(), event.getLogTimeMs());
    }
    return true;
  }

  private void count(JobChange change, long timeMs) {
    Job job = change.getJob();
    kinds.changed(startOf(timeMs), change);
    switch (change.getCause()) {
      case COMPLETED -> bucket(timeMs).setSucceeded(bucket(timeMs).getSucceeded() + 1);
      case FAILED, EXPIRED -> bucket(timeMs).setFailed(bucket(timeMs).getFailed() + 1);
      case GRANTED -> {
        // The row does not say when a graph released a task, or when a job came back for a retry.
        if (job.getAttempt() == 1 && job.getGraphId().isEmpty()) {
          long waitMs = timeMs - Math.max(job.getCreatedAtMs(), job.getRunAtMs());
          waited(bucket(timeMs), waitMs);
          kinds.waited(startOf(timeMs), job, waitMs);
        }
      }
      default -> {}
    }
  }

  private static void waited(ActivityBucket.Builder bucket, long waitMs) {
    bucket
        .setStarted(bucket.getStarted() + 1)
        .setTotalWaitMs(bucket.getTotalWaitMs() + waitMs)
        .setLongestWaitMs(Math.max(bucket.getLongestWaitMs(), waitMs));
  }

  private ActivityBucket.Builder bucket(long timeMs) {
    return buckets.computeIfAbsent(
        startOf(timeMs), at -> ActivityBucket.newBuilder().setStartMs(at));
  }

  private long startOf(long timeMs) {
    return timeMs - timeMs % bucketMs;
  }
}
