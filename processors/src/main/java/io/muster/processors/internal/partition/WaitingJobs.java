package io.muster.processors.internal.partition;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** How many jobs of each of a partition's groups wait, uncommitted steps included. For metrics. */
public final class WaitingJobs {
  /** One group's jobs that are ready, and those that wait for their time. */
  public record Totals(long ready, long delayed) {
    public static final Totals NONE = new Totals(0, 0);
  }

  private final Map<String, Totals> byGroup = new ConcurrentHashMap<>();

  public void set(String groupId, Totals totals) {
    if (totals.equals(Totals.NONE)) byGroup.remove(groupId);
    else byGroup.put(groupId, totals);
  }

  /** Leaves out the groups that have none. */
  public Map<String, Totals> byGroup() {
    return Map.copyOf(byGroup);
  }
}
