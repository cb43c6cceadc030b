package io.muster.server.internal.console;

import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.KindActivity;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;

/** Counts each kind's queue and waits by bucket, over runs of events that come newest run first. */
final class KindActivities {
  private record Place(long bucketStartMs, String kind) {}

  private final Map<Place, KindActivity.Builder> ofRun = new HashMap<>();
  private final Map<Long, Map<String, KindActivity>> ofLaterRuns = new HashMap<>();

  void changed(long bucketStartMs, JobChange change) {
    int queued = pendingChange(change);
    if (queued == 0) return;
    KindActivity.Builder kind = of(bucketStartMs, change.getJob());
    int pending = kind.getPendingChange() + queued;
    kind.setPendingChange(pending).setPendingRise(Math.max(kind.getPendingRise(), pending));
  }

  void waited(long bucketStartMs, Job job, long waitMs) {
    KindActivity.Builder kind = of(bucketStartMs, job);
    kind.setStarted(kind.getStarted() + 1)
        .setTotalWaitMs(kind.getTotalWaitMs() + waitMs)
        .setLongestWaitMs(Math.max(kind.getLongestWaitMs(), waitMs));
  }

  void endRun() {
    ofRun.forEach(
        (place, run) ->
            ofLaterRuns
                .computeIfAbsent(place.bucketStartMs(), absent -> new TreeMap<>())
                .merge(place.kind(), run.build(), (later, earlier) -> joined(earlier, later)));
    ofRun.clear();
  }

  void forEachBucket(BiConsumer<Long, Collection<KindActivity>> visitor) {
    ofLaterRuns.forEach((startMs, kinds) -> visitor.accept(startMs, kinds.values()));
  }

  private KindActivity.Builder of(long bucketStartMs, Job job) {
    return ofRun.computeIfAbsent(
        new Place(bucketStartMs, job.getKind()),
        place -> KindActivity.newBuilder().setKind(place.kind()));
  }

  private static KindActivity joined(KindActivity earlier, KindActivity later) {
    return earlier.toBuilder()
        .setPendingChange(earlier.getPendingChange() + later.getPendingChange())
        .setPendingRise(
            Math.max(earlier.getPendingRise(), earlier.getPendingChange() + later.getPendingRise()))
        .setStarted(earlier.getStarted() + later.getStarted())
        .setTotalWaitMs(earlier.getTotalWaitMs() + later.getTotalWaitMs())
        .setLongestWaitMs(Math.max(earlier.getLongestWaitMs(), later.getLongestWaitMs()))
        .build();
  }

  /** A change does not tell the state before it, but its cause does. */
  private static int pendingChange(JobChange change) {
    Job job = change.getJob();
    return switch (change.getCause()) {
      case SCHEDULED, RETRIED, FAILED, EXPIRED, YIELDED, RELEASED ->
          job.getState() == Job.State.PENDING ? 1 : 0;
      case GRANTED -> -1;
      case CANCELLED, DEADLINE_PASSED, SKIPPED -> job.getClaimer().isEmpty() ? -1 : 0;
      case READY,
          HELD,
          RENEWED,
          PROGRESSED,
          COMPLETED,
          PASSED_OVER,
          REDATED,
          CAUSE_UNSPECIFIED,
          UNRECOGNIZED ->
          0;
    };
  }
}
