package io.muster.checkers.internal;

import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.proto.Checkpoint;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.Receipt;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * Checks a history against the guarantees as it streams by. Events come in each group's order, from
 * its start; what clients saw may come at any time and from any thread.
 */
public final class Guarantees {
  private static final int MAX_VIOLATIONS = 100;

  private final long graceMs;
  private final Set<Guarantee> checked;
  private final Map<String, GroupHistory> groups = new LinkedHashMap<>();
  private final List<Violation> violations = new ArrayList<>();

  /** Checks all six. {@code graceMs} is how late an expiry may be: at least the longest outage. */
  public Guarantees(long graceMs) {
    this(graceMs, EnumSet.allOf(Guarantee.class));
  }

  public Guarantees(long graceMs, Set<Guarantee> checked) {
    this.graceMs = graceMs;
    this.checked = new TreeSet<>(checked);
  }

  /** Takes a committed record of the events topic, without any framing. */
  public synchronized void event(byte[] bytes) {
    Event event;
    try {
      event = Event.parseFrom(bytes);
    } catch (InvalidProtocolBufferException e) {
      report(new Violation(Guarantee.REPLAYABLE, "", 0, "a record is not an event"));
      return;
    }
    group(event.getGroupId()).event(event, bytes);
  }

  public synchronized void saw(String groupId, Receipt receipt) {
    group(groupId).tell(checker -> checker.saw(receipt));
  }

  /** Takes a job from a query or a grant. Give one client's in the order that it saw them. */
  public synchronized void saw(String client, String groupId, Job job) {
    group(groupId).tell(checker -> checker.saw(client, job));
  }

  public synchronized void saw(Checkpoint checkpoint) {
    group(checkpoint.getGroupId()).tell(checker -> checker.saw(checkpoint));
  }

  /** Ends the history, and returns the first violations. There are none if the guarantees hold. */
  public synchronized List<Violation> finish(long nowMs) {
    groups.values().forEach(group -> group.tell(checker -> checker.finish(nowMs)));
    return List.copyOf(violations);
  }

  private GroupHistory group(String groupId) {
    return groups.computeIfAbsent(
        groupId, id -> new GroupHistory(id, graceMs, checked, this::report));
  }

  private void report(Violation violation) {
    if (violations.size() < MAX_VIOLATIONS) violations.add(violation);
  }
}
