package io.muster.processors.internal.output;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.rules.internal.Step;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;

/**
 * A header of an event's record, which says how many entries earlier each of its jobs last changed.
 * It is no part of the event, so no hash covers it.
 *
 * <p>In {@code v1 2x0 500x7 9f3c=4}, the first two changes have no link, and the jobs of the next
 * 500 changed 7 entries earlier. Opening a contest changes a row and adds no change, so the entry's
 * last part names such jobs by the hash of their ids. The header is text, since tools such as
 * Connect parse every header as that.
 */
public final class BackLinks {
  private static final String HEADER = "muster.previous";
  private static final String VERSION = "v1";
  private static final Pattern RUN = Pattern.compile(" (\\d{1,9})x(\\d{1,18})");
  private static final Pattern CONTESTED = Pattern.compile(" (\\p{XDigit}+)=(\\d{1,18})");

  /** With the largest event, this still fits a record of 1 MiB. */
  private static final int MOST_BYTES = 64 << 10;

  private static final BackLinks NONE = new BackLinks("");

  private final String text;

  private BackLinks(String text) {
    this.text = text;
  }

  public static BackLinks in(Headers headers) {
    Header header = headers.lastHeader(HEADER);
    if (header == null || header.value() == null) return NONE;
    String text = new String(header.value(), US_ASCII);
    return text.startsWith(VERSION + ' ') ? new BackLinks(text) : NONE;
  }

  /** Returns the headers for one of a step's events. */
  static Headers of(Step step, Event event) {
    Headers headers = new RecordHeaders();
    if (step.jobsBefore().isEmpty()) return headers;
    StringBuilder text = new StringBuilder(VERSION);
    long runDistance = 0;
    int runLength = 0;
    for (Change change : event.getChangesList()) {
      long distance = distance(step, change.getJob().getJob(), event);
      if (distance != runDistance) {
        if (runLength > 0) text.append(' ').append(runLength).append('x').append(runDistance);
        runDistance = distance;
        runLength = 0;
      }
      runLength++;
    }
    if (runDistance > 0) text.append(' ').append(runLength).append('x').append(runDistance);
    if (!event.getLink().getMore()) {
      for (Job job : step.jobs()) {
        if (job.getHold() != Job.Hold.CONTESTED) continue;
        text.append(' ').append(hash(job.getJobId())).append('=');
        text.append(distance(step, job, event));
      }
    }
    if (text.length() > VERSION.length() && text.length() <= MOST_BYTES) {
      headers.add(HEADER, text.toString().getBytes(US_ASCII));
    }
    return headers;
  }

  /** Returns the previous entry of the job in an event's change, which is counted from 0. */
  public OptionalLong ofChange(int index, long sequence) {
    long passed = 0;
    for (Matcher run = RUN.matcher(text); run.find(); ) {
      passed += Integer.parseInt(run.group(1));
      if (index < passed) return before(sequence, Long.parseLong(run.group(2)));
    }
    return OptionalLong.empty();
  }

  /** Returns the previous entry of a job whose contest this entry opened, or else a later one. */
  public OptionalLong ofContested(String jobId, long sequence) {
    return CONTESTED
        .matcher(text)
        .results()
        .filter(link -> link.group(1).equals(hash(jobId)))
        .flatMapToLong(link -> before(sequence, Long.parseLong(link.group(2))).stream())
        .max();
  }

  private static long distance(Step step, Job job, Event event) {
    Job before = step.jobsBefore().get(job.getJobId());
    return before == null ? 0 : event.getSequence() - before.getSequence();
  }

  private static OptionalLong before(long sequence, long distance) {
    return distance > 0 && distance < sequence
        ? OptionalLong.of(sequence - distance)
        : OptionalLong.empty();
  }

  private static String hash(String jobId) {
    return Integer.toHexString(jobId.hashCode());
  }
}
