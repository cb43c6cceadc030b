package io.muster.server.internal.console;

import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.JobTimeline;
import io.muster.proto.TimelineEntry;
import io.muster.rules.internal.Reader;
import io.muster.server.internal.events.CommittedEvent;
import io.muster.server.internal.events.EventScan;
import io.muster.server.internal.http.ApiException;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Collects one job's changes, from the time of its creation to the entry that last changed it. */
final class TimelineScan {
  private static final int MOST_ENTRIES = 1_000;

  /** The offset at which to go on, and the last entry that has been read whole. */
  private static final Pattern CURSOR = Pattern.compile("(\\d{1,18})\\.(\\d{1,18})");

  private final JobTimeline.Builder timeline = JobTimeline.newBuilder();
  private final Job job;
  private final Reader reader;
  private long offset;
  private long readSequence;

  TimelineScan(Job job, Reader reader, String cursor) {
    this.job = job;
    this.reader = reader;
    Matcher parts = CURSOR.matcher(cursor.isEmpty() ? "0.0" : cursor);
    if (!parts.matches()) {
      throw ApiException.badRequest(
          "the cursor is not from a timeline; leave it out to start again");
    }
    this.offset = Long.parseLong(parts.group(1));
    this.readSequence = Long.parseLong(parts.group(2));
  }

  JobTimeline read(EventScan scan) {
    if (isBehind()) {
      long end = scan.end();
      long from = Math.max(offset, scan.offsetAt(job.getCreatedAtMs(), end));
      offset = scan.read(from, end, this::take).next();
    }
    return timeline.setCursor(offset + "." + readSequence).setMore(isBehind()).build();
  }

  private boolean isBehind() {
    return readSequence < job.getSequence();
  }

  private boolean take(CommittedEvent logged) {
    Event event = logged.event();
    List<Change> changes = event.getChangesList().stream().filter(this::concernsJob).toList();
    if (!changes.isEmpty()) {
      reader
          .filter(event.toBuilder().clearChanges().addAllChanges(changes).build())
          .ifPresent(this::add);
    }
    // An unchained event repeats the sequence of the entry before it, which is whole by then.
    if (!event.getLink().getMore()) readSequence = event.getSequence();
    return isBehind() && timeline.getEntriesCount() < MOST_ENTRIES;
  }

  /** An id can be used again once its job is evicted, even within one step. */
  private boolean concernsJob(Change change) {
    Job changed = change.getJob().getJob();
    return changed.getJobId().equals(job.getJobId())
        && changed.getCreatedAtMs() == job.getCreatedAtMs();
  }

  private void add(Event visible) {
    for (Change each : visible.getChangesList()) {
      JobChange.Builder change = each.getJob().toBuilder().clearGraphInput();
      change.getJobBuilder().clearPayload().clearResult();
      if (change.getOpId().isEmpty())
        change.setOpId(visible.getOpId()).setAuthor(visible.getAuthor());
      timeline.addEntries(
          TimelineEntry.newBuilder()
              .setSequence(visible.getSequence())
              .setLogTimeMs(visible.getLogTimeMs())
              .setChange(change));
    }
  }
}
