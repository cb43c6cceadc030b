package io.muster.server.internal.console;

import io.muster.ops.internal.text.ErrorSummary;
import io.muster.processors.internal.output.BackLinks;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.TimelineEntry;
import io.muster.rules.internal.Reader;
import io.muster.server.internal.events.CommittedEvent;
import io.muster.server.internal.events.EventScan;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;

/** One job's changes in an unbroken run of its group's events, up to and with a given entry. */
final class JobStretch {
  private final List<TimelineEntry> entries = new ArrayList<>();
  private final Job job;
  private final Reader reader;
  private final long last;
  private OptionalLong previous = OptionalLong.empty();
  private boolean changed;
  private boolean begun;
  private long reached;
  private long next;

  JobStretch(Job job, Reader reader, long last) {
    this.job = job;
    this.reader = reader;
    this.last = last;
  }

  /** Reads from the first entry that starts at or after an offset. */
  void readEntries(EventScan scan, long from) {
    read(scan, from, Integer.MAX_VALUE);
  }

  /** Reads on from where an earlier read stopped, which may be within an entry. */
  void resume(EventScan scan, long from, int mostEntries) {
    begun = true;
    read(scan, from, mostEntries);
  }

  /** Returns the changes that the reader may see, oldest first. */
  List<TimelineEntry> entries() {
    return entries;
  }

  boolean isWhole() {
    return reached == last;
  }

  /** Returns whether the reader sees that the last entry changed the job. */
  boolean endsVisibly() {
    return !entries.isEmpty() && entries.get(entries.size() - 1).getSequence() == last;
  }

  /** Returns the last entry that has been read whole, or 0. */
  long reached() {
    return reached;
  }

  /** Returns the offset at which to go on. */
  long next() {
    return next;
  }

  /** Returns the job's latest entry before the stretch, or 0 for none, if the events tell. */
  OptionalLong previous() {
    return previous;
  }

  private void read(EventScan scan, long from, int mostEntries) {
    next = Long.MAX_VALUE;
    long passed =
        scan.read(from, scan.end(), event -> take(event) && entries.size() < mostEntries).next();
    next = Math.min(next, passed);
  }

  private boolean take(CommittedEvent logged) {
    if (logged.sequence() > last) {
      // The topic no longer holds the last entry.
      reached = last;
      next = logged.offset();
      return false;
    }
    Event event = logged.event();
    begun |= event.getLink().getPart() == 0;
    if (!begun) return true;
    collect(event, logged.backLinks());
    // An unchained event repeats the sequence of the entry before it, which is whole by then.
    if (!event.getLink().getMore()) reached = Math.max(reached, event.getSequence());
    if (isWhole() && !changed) previous = logged.backLinks().ofContested(job.getJobId(), last);
    return !isWhole();
  }

  private void collect(Event event, BackLinks links) {
    List<Change> changes = new ArrayList<>();
    for (int i = 0; i < event.getChangesCount(); i++) {
      Change change = event.getChanges(i);
      if (!concernsJob(change)) continue;
      if (!changed) {
        boolean first = change.getJob().getCause() == JobChange.Cause.SCHEDULED;
        previous = first ? OptionalLong.of(0) : links.ofChange(i, event.getSequence());
      }
      changed = true;
      changes.add(change);
    }
    if (changes.isEmpty()) return;
    reader
        .filter(event.toBuilder().clearChanges().addAllChanges(changes).build())
        .ifPresent(this::add);
  }

  /** An id can be used again once its job is evicted, even within one step. */
  private boolean concernsJob(Change change) {
    Job other = change.getJob().getJob();
    return other.getJobId().equals(job.getJobId())
        && other.getCreatedAtMs() == job.getCreatedAtMs();
  }

  private void add(Event visible) {
    for (Change each : visible.getChangesList()) {
      JobChange.Builder change = each.getJob().toBuilder().clearGraphInput();
      change.getJobBuilder().clearPayload().clearResult();
      if (change.getOpId().isEmpty())
        change.setOpId(visible.getOpId()).setAuthor(visible.getAuthor());
      entries.add(
          TimelineEntry.newBuilder()
              .setSequence(visible.getSequence())
              .setLogTimeMs(visible.getLogTimeMs())
              .setChange(change)
              .setErrorSummary(ErrorSummary.of(change.getJob().getError()))
              .build());
    }
  }
}
