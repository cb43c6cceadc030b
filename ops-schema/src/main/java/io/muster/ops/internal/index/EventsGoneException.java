package io.muster.ops.internal.index;

import org.apache.kafka.common.KafkaException;

/** The events topic no longer holds all that a reader asked for. The message says what it lacks. */
public final class EventsGoneException extends KafkaException {
  /** The name of the error, over HTTP and in the SDK. */
  public static final String CODE = "EVENTS_GONE";

  public static final int STATUS = 410;

  private static final long serialVersionUID = 1;

  private EventsGoneException(String message) {
    super(message);
  }

  /** Both ends of the range are gone. */
  public static EventsGoneException entries(long first, long last) {
    return new EventsGoneException(lacking(first, last) + "; read on after entry " + last);
  }

  /** Returns the first half of the message of {@link #entries}. */
  public static String lacking(long first, long last) {
    String which =
        first == last ? "entry " + last + " is" : "entries " + first + " to " + last + " are";
    return which + " gone from the events topic";
  }

  /** {@code oldest} is the group's first entry that is left, or 0 if that is not known. */
  static EventsGoneException cursor(long cursor, long start, long oldest) {
    return new EventsGoneException(
        "the cursor is not in the events topic, which has lost its offsets %d to %d; %s"
            .formatted(
                cursor,
                start - 1,
                oldest == 0 ? "start again without it" : "read on after entry " + (oldest - 1)));
  }

  static EventsGoneException everything(long start) {
    return new EventsGoneException(
        "the events topic has lost its offsets before %d, and has no event of this group left; %s"
            .formatted(start, "check the group's id, or follow it from now on"));
  }
}
