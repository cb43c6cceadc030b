package io.muster.processors.internal.health;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.WorkerHealth;
import io.muster.rules.internal.Step;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;

/**
 * The health of the workers of one partition's groups. It is advice, kept in memory: after a
 * failover a worker reappears with its next claim.
 */
public final class WorkerHealthTracker {
  static final int MAX_WORKERS = 10_000;

  private static final long FORGET_MS = TimeUnit.DAYS.toMillis(1);

  /** Keyed by group id and did:key, so that a group's workers lie together. */
  private final NavigableMap<String, FailureDetector> detectors = new TreeMap<>();

  private final Set<String> quietestFirst = new LinkedHashSet<>();

  /** Lists a group's workers from a did:key on, without their lease counts. */
  public synchronized List<WorkerHealth> of(String groupId, String fromDid, int limit, long nowMs) {
    return health(detectors.subMap(groupId + fromDid, groupId + Character.MAX_VALUE), limit, nowMs);
  }

  public synchronized List<WorkerHealth> all(long nowMs) {
    return health(detectors, MAX_WORKERS, nowMs);
  }

  public synchronized void stepped(VerifiedOp op, Step step) {
    if (step.accepted(op.id())) heard(op, step.head().getLogTimeMs());
    if (detectors.isEmpty()) return;
    String did = "";
    FailureDetector detector = null;
    for (Step.Emitted emitted : step.events()) {
      for (Change change : emitted.event().getChangesList()) {
        String subject = workerIn(change);
        if (subject.isEmpty()) continue;
        if (!subject.equals(did)) detector = detectors.get(op.groupId() + subject);
        did = subject;
        if (detector != null) detector.saw(change);
      }
    }
  }

  private void heard(VerifiedOp op, long nowMs) {
    String key = op.groupId() + op.author();
    FailureDetector detector = detectors.get(key);
    for (Action action : op.op().getActionsList()) {
      if (!action.hasClaimNext() && !action.hasClaimWork()) continue;
      if (detector == null) {
        detector = new FailureDetector(op.author());
        detectors.put(key, detector);
      }
      detector.claimed(action);
    }
    if (detector == null) return;
    detector.beat(nowMs);
    quietestFirst.remove(key);
    quietestFirst.add(key);
    if (detectors.size() > MAX_WORKERS) {
      String quietest = quietestFirst.iterator().next();
      quietestFirst.remove(quietest);
      detectors.remove(quietest);
    }
  }

  private static List<WorkerHealth> health(
      Map<String, FailureDetector> some, int limit, long nowMs) {
    return some.values().stream()
        .map(detector -> detector.health(nowMs))
        .filter(health -> nowMs - health.getLastSeenMs() < FORGET_MS)
        .limit(limit)
        .toList();
  }

  private static String workerIn(Change change) {
    if (change.hasClaimEnded()) return change.getClaimEnded().getClaimer();
    String former = change.getJob().getFormerClaimer();
    return former.isEmpty() ? change.getJob().getJob().getClaimer() : former;
  }
}
