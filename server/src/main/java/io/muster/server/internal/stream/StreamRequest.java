package io.muster.server.internal.stream;

import static io.muster.ops.internal.text.Text.quoted;
import static io.muster.server.internal.events.EventFrames.CURSOR_VERSION;

import io.muster.server.internal.events.CommittedEvent;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.Parameters;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.regex.Pattern;

/**
 * What a caller asked to follow.
 *
 * @param offset where to start in the events topic; empty for its end
 * @param after the last entry that the caller already has
 */
record StreamRequest(OptionalLong offset, long after, boolean follow, View view) {

  static StreamRequest of(Parameters parameters) {
    String view = parameters.choice("view", List.of("visible", "own", "audit"));
    boolean fromEnd = parameters.choice("from", List.of("start", "end")).equals("end");
    String cursor = parameters.text("cursor");
    OptionalLong start = fromEnd ? OptionalLong.empty() : OptionalLong.of(0);
    return new StreamRequest(
        cursor.isEmpty() ? start : OptionalLong.of(offsetIn(cursor)),
        parameters.number("after", 0),
        parameters.flag("follow"),
        View.valueOf(view.toUpperCase(Locale.ROOT)));
  }

  boolean followsOwn() {
    return follow && view == View.OWN;
  }

  /** Returns the request with its start fixed, and without the entries up to {@code had}. */
  StreamRequest from(long start, long had) {
    return new StreamRequest(OptionalLong.of(start), Math.max(after, had), follow, view);
  }

  /** An event outside the chain bears the sequence of the entry before it. */
  boolean wants(CommittedEvent event) {
    if (after == 0) return true;
    long sequence = event.sequence();
    return sequence > after || (sequence == after && !event.event().hasLink());
  }

  private static long offsetIn(String cursor) {
    if (cursor.matches(Pattern.quote(CURSOR_VERSION) + "\\d{1,18}")) {
      return Long.parseLong(cursor.substring(CURSOR_VERSION.length()));
    }
    throw new ApiException(
        400, "BAD_CURSOR", quoted(cursor) + " is not a cursor from an event frame");
  }
}
