package io.muster.client;

import io.muster.proto.Job;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What a bulk action has done so far. Each job that it has met is in one of the three counts. */
public final class BulkReport {
  private static final int EXAMPLES = 10;

  private long changed;
  private long skipped;
  private long refused;
  private long tasks;
  private final Set<String> graphIds = new LinkedHashSet<>();
  private final List<String> firstChanged = new ArrayList<>();
  private final Map<String, RefusedException> firstRefused = new LinkedHashMap<>();

  BulkReport() {}

  /**
   * Returns how many jobs it changed; in a dry run, would try to; and offline, queued a change to.
   */
  public long changed() {
    return changed;
  }

  /** Returns how many it left alone: those that had moved on, and the tasks that a retry met. */
  public long skipped() {
    return skipped;
  }

  /** Returns how many the group refused to change, such as for want of the right to. */
  public long refused() {
    return refused;
  }

  /** Returns how many jobs were tasks of graphs. A cancel takes them, and a retry skips them. */
  public long tasks() {
    return tasks;
  }

  /** Returns the first ten graphs of those tasks. */
  public List<String> graphIds() {
    return List.copyOf(graphIds);
  }

  /** Returns the ids of the first ten jobs that it changed. */
  public List<String> firstChanged() {
    return List.copyOf(firstChanged);
  }

  /**
   * Returns the first ten refusals that differ in their words, and one of any other reason, by job
   * id.
   */
  public Map<String, RefusedException> firstRefused() {
    return Collections.unmodifiableMap(new LinkedHashMap<>(firstRefused));
  }

  @Override
  public String toString() {
    return changed + " changed, " + skipped + " skipped, " + refused + " refused";
  }

  void countChanged(Job job) {
    if (changed++ < EXAMPLES) firstChanged.add(job.getJobId());
  }

  void countSkipped() {
    skipped++;
  }

  void countRefused(Job job, RefusedException why) {
    refused++;
    boolean newReason =
        firstRefused.values().stream().noneMatch(known -> known.reason() == why.reason());
    if (firstRefused.size() >= EXAMPLES && !newReason) return;
    if (firstRefused.values().stream().noneMatch(known -> repeats(why, known)))
      firstRefused.put(job.getJobId(), why);
  }

  void countTask(Job task) {
    tasks++;
    if (graphIds.size() < EXAMPLES) graphIds.add(task.getGraphId());
  }

  /** A receipt has words for only its first few refusals. */
  private static boolean repeats(RefusedException next, RefusedException known) {
    String words = next.receipt().getDetail();
    return next.reason() == known.reason()
        && (words.isEmpty() || words.equals(known.receipt().getDetail()));
  }
}
