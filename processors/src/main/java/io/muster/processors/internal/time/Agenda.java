package io.muster.processors.internal.time;

import io.muster.rules.internal.state.Head;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The groups of a partition, in the order in which the service must next look at them. */
public final class Agenda {
  private final Map<String, GroupTimes> groups = new ConcurrentHashMap<>();
  private final NavigableSet<Slot> slots =
      new TreeSet<>(Comparator.comparingLong(Slot::atMs).thenComparing(Slot::groupId));
  private final Map<String, Slot> slotByGroup = new HashMap<>();
  private final Set<String> unfounded = new HashSet<>();
  private final long heartbeatMs;

  private record Slot(long atMs, String groupId) {}

  public Agenda(long heartbeatMs) {
    this.heartbeatMs = heartbeatMs;
  }

  /** A group that was never founded matters only while ops wait for it. */
  public static boolean matters(Head head) {
    return head.getFounded() || head.getBufferedOps() > 0;
  }

  /** Notes where a group stands. Call {@link #file} once done with the result. */
  GroupTimes update(String groupId, Head head, long nowMs) {
    GroupTimes group = groups.get(groupId);
    if (group == null) {
      group = new GroupTimes(groupId, heartbeatMs, System::currentTimeMillis);
      groups.put(groupId, group);
    }
    group.reached(head, nowMs);
    return group;
  }

  /** Moves a group to its place in the order. */
  void file(GroupTimes group) {
    String groupId = group.groupId();
    boolean matters = matters(group.head());
    if (matters && !group.head().getFounded()) unfounded.add(groupId);
    else unfounded.remove(groupId);
    Slot slot = new Slot(group.dueMs(), groupId);
    Slot before = matters ? slotByGroup.put(groupId, slot) : slotByGroup.remove(groupId);
    if (matters && slot.equals(before)) return;
    if (before != null) slots.remove(before);
    if (matters) slots.add(slot);
    else groups.remove(groupId);
  }

  long nextMs() {
    return slots.isEmpty() ? Long.MAX_VALUE : slots.first().atMs();
  }

  /** Returns the group that has been due for longest, if any is due. */
  @Nullable GroupTimes due(long nowMs) {
    return nextMs() <= nowMs ? groups.get(slots.first().groupId()) : null;
  }

  public int unfoundedGroups() {
    return unfounded.size();
  }

  /** Any thread may call this. */
  public Stream<Map.Entry<String, Head>> heads() {
    return groups.values().stream().map(group -> Map.entry(group.groupId(), group.head()));
  }

  /**
   * Returns how far each group's log time is from the broker's clock, if far. Any thread may call
   * this.
   */
  public Stream<Map.Entry<String, Long>> skews(long nowMs) {
    return groups.values().stream()
        .filter(group -> group.head().getFounded())
        .map(group -> Map.entry(group.groupId(), group.skewMs(nowMs)));
  }
}
