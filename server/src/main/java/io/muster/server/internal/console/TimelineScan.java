package io.muster.server.internal.console;

import io.muster.ops.internal.index.EventsGoneException;
import io.muster.ops.internal.index.GroupRecords;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.JobTimeline;
import io.muster.rules.internal.Reader;
import io.muster.server.internal.events.EventScan;
import io.muster.server.internal.http.ApiException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Collects one page of a job's changes. It walks back from the job's latest entry, by the link that
 * each change has to the one before. Where a link is missing, it scans from the job's creation.
 */
final class TimelineScan {
  private static final int MOST_ENTRIES = 1_000;
  private static final int MOST_WAYPOINTS = 32;

  /** The offset at which to go on, the last entry that has been read whole, and any waypoints. */
  private static final Pattern CURSOR =
      Pattern.compile("\\d{1,18}(\\.\\d{1,18}){1," + (1 + MOST_WAYPOINTS) + "}");

  private final JobTimeline.Builder timeline = JobTimeline.newBuilder();

  /**
   * Entries still to be given that a walk has passed, so that the next can start there. Since a
   * cursor shows them, they are only entries whose change the reader may see.
   */
  private final NavigableSet<Long> waypoints = new TreeSet<>();

  private final Job job;
  private final Reader reader;
  private long offset;
  private long readSequence;

  TimelineScan(Job job, Reader reader, String cursor) {
    this.job = job;
    this.reader = reader;
    if (cursor.isEmpty()) return;
    if (!CURSOR.matcher(cursor).matches()) {
      throw ApiException.badRequest(
          "the cursor is not from a timeline; leave it out to start again");
    }
    List<Long> parts = Stream.of(cursor.split("\\.", -1)).map(Long::valueOf).toList();
    this.offset = parts.get(0);
    this.readSequence = parts.get(1);
    waypoints.addAll(parts.subList(2, parts.size()));
  }

  JobTimeline read(EventScan scan) {
    boolean isFirstPage = offset == 0 && readSequence == 0 && waypoints.isEmpty();
    if (isBehind()) walkBack(scan, Math.max(offset, scan.offsetBefore(job.getCreatedAtMs())));
    boolean nothingLeft = isFirstPage && !beginsWithCreation() && noteWhatIsGone(scan);
    Stream<Long> ahead = waypointsAhead().limit(MOST_WAYPOINTS);
    String cursor =
        Stream.concat(Stream.of(offset, readSequence), ahead)
            .map(String::valueOf)
            .collect(Collectors.joining("."));
    return timeline.setCursor(cursor).setMore(isBehind() && !nothingLeft).build();
  }

  private boolean beginsWithCreation() {
    return timeline.getEntriesCount() > 0
        && timeline.getEntries(0).getChange().getCause() == JobChange.Cause.SCHEDULED;
  }

  /** Compares the job with the group's oldest event. Returns whether all its changes are gone. */
  private boolean noteWhatIsGone(EventScan scan) {
    long start = scan.start();
    List<Event> oldest = new ArrayList<>(1);
    scan.renewBudget();
    long reached =
        scan.read(start, scan.end(), it -> it.sequence() == 0 || !oldest.add(it.event())).next();
    if (oldest.isEmpty()) {
      if (start == 0 || reached < scan.end()) return false;
      timeline.setGone("the events topic has none of this group's entries left");
      return true;
    }
    long lastGone = GroupRecords.wholeEntryFrom(oldest.get(0)) - 1;
    boolean all = job.getSequence() <= lastGone;
    if (lastGone > 0 && (all || job.getCreatedAtMs() <= oldest.get(0).getLogTimeMs())) {
      timeline.setGone(EventsGoneException.lacking(1, lastGone));
    }
    return all;
  }

  /** No change that is still to be given lies before the offset {@code floor}. */
  private void walkBack(EventScan scan, long floor) {
    long start = waypointsAhead().findFirst().orElse(job.getSequence());
    Deque<JobStretch> page = new ArrayDeque<>();
    int entries = 0;
    long passed = start;
    long last = start;
    while (last > readSequence) {
      long from = scan.offsetOf(last, floor);
      if (from == floor) break;
      JobStretch stretch = new JobStretch(job, reader, last);
      stretch.readEntries(scan, from);
      // A commit can show in the job's row before it does in the topic.
      if (!stretch.isWhole() && scan.hasBudget() && last == job.getSequence()) return;
      if (!stretch.isWhole() || stretch.previous().isEmpty()) break;
      if (stretch.endsVisibly()) {
        passed = last;
        if (entries >= MOST_ENTRIES) {
          waypoints.add(last);
          page.clear();
          entries = 0;
        }
      }
      page.addFirst(stretch);
      entries += stretch.entries().size();
      last = stretch.previous().getAsLong();
    }
    if (last > readSequence) {
      waypoints.add(passed);
      if (!scan.hasBudget() && passed < start) return;
      if (!scanUpTo(last, scan, floor)) return;
    }
    page.forEach(this::give);
  }

  /** Returns whether it got there. */
  private boolean scanUpTo(long last, EventScan scan, long floor) {
    scan.renewBudget();
    JobStretch stretch = new JobStretch(job, reader, last);
    stretch.resume(scan, floor, MOST_ENTRIES);
    give(stretch);
    return stretch.isWhole();
  }

  private void give(JobStretch stretch) {
    timeline.addAllEntries(stretch.entries());
    offset = stretch.next();
    readSequence = Math.max(readSequence, stretch.reached());
  }

  private Stream<Long> waypointsAhead() {
    return waypoints.stream().filter(it -> it > readSequence && it < job.getSequence());
  }

  private boolean isBehind() {
    return readSequence < job.getSequence();
  }
}
