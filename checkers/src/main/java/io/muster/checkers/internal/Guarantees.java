package io.muster.checkers.internal;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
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
  private final Set<Hole> holes = EnumSet.noneOf(Hole.class);

  /**
   * Checks all but {@link Guarantee#CONFINED}, which keeps every job in memory. {@code graceMs} is
   * how late an expiry may be: at least the longest outage.
   */
  public Guarantees(long graceMs) {
    this(graceMs, EnumSet.complementOf(EnumSet.of(Guarantee.CONFINED)));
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

  /**
   * Takes an event as a stream gave it, early or not, with any of its changes and receipts left
   * out. The reader must be one from whom no graph's other tasks are hidden.
   */
  public synchronized void saw(Event event) {
    group(event.getGroupId()).tell(checker -> checker.saw(event));
  }

  /** Takes a job from a query or a grant. Give one client's in the order that it saw them. */
  public synchronized void saw(String client, String groupId, Job job) {
    group(groupId).tell(checker -> checker.saw(client, job));
  }

  public synchronized void saw(Checkpoint checkpoint) {
    group(checkpoint.getGroupId()).tell(checker -> checker.saw(checkpoint));
  }

  /** Takes an event or an answer that a member was given, before the group's next entry. */
  public synchronized void shown(String groupId, String did, long nowMs, Message answer) {
    group(groupId).tell(checker -> checker.shown(did, nowMs, answer));
  }

  /** Takes the sentence in which a member was told why a job is where it is. */
  public synchronized void explained(
      String groupId, String did, long nowMs, String jobId, String explanation) {
    group(groupId).tell(checker -> checker.explained(did, nowMs, jobId, explanation));
  }

  /** Returns the holes of version 1 that the history has gone through so far. */
  public synchronized Set<Hole> holes() {
    return Set.copyOf(holes);
  }

  /**
   * Ends the history, frees its memory, and returns the first violations. There are none if the
   * guarantees hold.
   */
  public synchronized List<Violation> finish(long nowMs) {
    groups.values().forEach(group -> group.tell(checker -> checker.finish(nowMs)));
    groups.clear();
    return List.copyOf(violations);
  }

  private GroupHistory group(String groupId) {
    return groups.computeIfAbsent(
        groupId, id -> new GroupHistory(id, graceMs, checked, this::report, holes::add));
  }

  private void report(Violation violation) {
    if (violations.size() < MAX_VIOLATIONS) violations.add(violation);
  }
}
