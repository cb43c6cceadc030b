package io.muster.processors.internal.health;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.WorkerHealth;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.Step;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;

/**
 * The health of the workers of one partition's groups. It is advice, kept in memory: after a
 * failover a worker reappears with its next claim.
 */
public final class WorkerHealthTracker {
  static final int MAX_WORKERS = 10_000;

  private static final long FORGET_MS = TimeUnit.DAYS.toMillis(1);

  /** Keyed by group id and did:key, so that a group's workers lie together. */
  private final NavigableMap<String, FailureDetector> detectors = new TreeMap<>();

  /** For each group, when each of its workers was last heard. */
  private final Map<String, Map<String, Long>> quietestFirst = new HashMap<>();

  /** Lists a group's workers from a did:key on, without their lease counts. */
  public synchronized List<WorkerHealth> of(String groupId, String fromDid, int limit, long nowMs) {
    return health(
        detectors.subMap(groupId + fromDid, groupId + Character.MAX_VALUE),
        FailureDetector::described,
        limit,
        nowMs);
  }

  /** Returns the recent claims of a group's live workers. */
  public synchronized List<AskedKinds.Claim> claims(String groupId, long nowMs) {
    return detectors.subMap(groupId, groupId + Character.MAX_VALUE).values().stream()
        .flatMap(detector -> detector.claims(nowMs).stream())
        .toList();
  }

  public synchronized List<WorkerHealth> all(long nowMs) {
    return health(detectors, FailureDetector::health, MAX_WORKERS, nowMs);
  }

  public synchronized void stepped(VerifiedOp op, Step step) {
    if (step.accepted(op.id())) heard(op, step.head().getLogTimeMs());
    if (detectors.isEmpty()) return;
    for (Step.RowChange change : step.groupRows()) {
      if (change.row() == null && change.name().startsWith(RowNames.MEMBERS)) {
        forget(op.groupId(), change.name().substring(RowNames.MEMBERS.length()));
      }
    }
    String did = "";
    FailureDetector detector = null;
    for (Step.Emitted emitted : step.events()) {
      for (Change change : emitted.event().getChangesList()) {
        String subject = workerIn(change);
        if (subject.isEmpty()) continue;
        if (!subject.equals(did)) detector = detectors.get(op.groupId() + subject);
        did = subject;
        if (detector != null) detector.saw(change, step.head().getLogTimeMs());
      }
    }
  }

  /** Notes whether a key has a stream. Without one, its rest does not excuse its silence. */
  public synchronized void listens(String groupId, String did, boolean listening, long nowMs) {
    FailureDetector detector = detectors.get(groupId + did);
    if (detector != null) detector.listens(listening, nowMs);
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
      detector.askedFor(action.getClaimNext(), nowMs);
    }
    if (detector == null) return;
    detector.beat(nowMs);
    Map<String, Long> group =
        quietestFirst.computeIfAbsent(op.groupId(), id -> new LinkedHashMap<>());
    group.remove(op.author());
    group.put(op.author(), nowMs);
    if (detectors.size() > MAX_WORKERS) makeRoom(nowMs);
  }

  /** Drops a worker that is long gone, or else the quietest of the group that has most. */
  private void makeRoom(long nowMs) {
    String groupId = "";
    String did = "";
    int most = 0;
    for (Map.Entry<String, Map<String, Long>> group : quietestFirst.entrySet()) {
      Map.Entry<String, Long> quietest = group.getValue().entrySet().iterator().next();
      int weight =
          nowMs - quietest.getValue() >= FORGET_MS ? Integer.MAX_VALUE : group.getValue().size();
      if (weight <= most) continue;
      most = weight;
      groupId = group.getKey();
      did = quietest.getKey();
    }
    forget(groupId, did);
  }

  private void forget(String groupId, String did) {
    detectors.remove(groupId + did);
    Map<String, Long> group = quietestFirst.get(groupId);
    if (group != null && group.remove(did) != null && group.isEmpty())
      quietestFirst.remove(groupId);
  }

  private static List<WorkerHealth> health(
      Map<String, FailureDetector> some,
      BiFunction<FailureDetector, Long, WorkerHealth> report,
      int limit,
      long nowMs) {
    return some.values().stream()
        .map(detector -> report.apply(detector, nowMs))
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
