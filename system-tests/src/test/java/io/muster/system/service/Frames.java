package io.muster.system.service;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.EventFrame;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** An open event stream. */
final class Frames implements AutoCloseable {
  private final InputStream in;
  private String cursor;
  private long through;

  Frames(InputStream in) throws IOException {
    this.in = in;
    EventFrame first = EventFrame.parseDelimitedFrom(in);
    assertThat(first.hasEvent()).isFalse();
    this.cursor = first.getCursor();
  }

  String cursor() {
    return cursor;
  }

  /** Returns the parameters that resume the stream after what has been read. */
  String resumption() {
    return "cursor=" + cursor + "&after=" + through;
  }

  /** Returns the events up to and with the first that matches, or up to the end of the stream. */
  List<Event> until(Predicate<Event> last) throws IOException {
    List<Event> events = new ArrayList<>();
    long deadline = System.nanoTime() + Http.PATIENCE.toNanos();
    for (EventFrame frame = next(); frame != null; frame = next()) {
      assertThat(System.nanoTime() - deadline).as("the stream goes on").isNegative();
      if (!frame.getCursor().isEmpty()) cursor = frame.getCursor();
      through = Math.max(through, frame.getThrough());
      if (!frame.hasEvent()) continue;
      events.add(frame.getEvent());
      if (last.test(frame.getEvent())) break;
    }
    return events;
  }

  List<Event> rest() throws IOException {
    return until(event -> false);
  }

  static List<String> changedJobs(List<Event> events) {
    return events.stream()
        .flatMap(event -> event.getChangesList().stream())
        .filter(Change::hasJob)
        .map(change -> change.getJob().getJob().getJobId())
        .distinct()
        .toList();
  }

  static Predicate<Event> changing(String jobId) {
    return event -> changedJobs(List.of(event)).contains(jobId);
  }

  @Override
  public void close() throws IOException {
    in.close();
  }

  private EventFrame next() throws IOException {
    return EventFrame.parseDelimitedFrom(in);
  }
}
