package io.muster.ops.internal.index;

import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Where a reader wants to go on. Kafka trims a partition whatever its groups, so offsets that are
 * gone need not be a loss to this reader: its group's sequences tell.
 *
 * @param from the offset before which it has had everything, or 0
 * @param after the last entry that it has had, or 0
 */
public record Resumption(long from, long after) {
  /**
   * What the service knows of a group, and a client of Kafka does not.
   *
   * @param sequence the group's latest committed entry
   * @param end gives an offset that the entry lies before, though it may not be readable yet
   */
  public record Latest(long sequence, LongSupplier end) {}

  /** Moves there, or throws {@link EventsGoneException}. */
  public void place(GroupRecords records, @Nullable Latest latest) {
    long start = records.start();
    boolean trimmed = from < start;
    records.seek(Math.max(from, start), after);
    // A group that was restored from a snapshot has never had its first entries here.
    if (!trimmed && (from > 0 || after == 0)) return;
    if (after > 0) records.skipTo(after);
    long oldest = records.nextEntry(records.end());
    if (from > 0 && after == 0) throw EventsGoneException.cursor(from, start, oldest);
    if (oldest == 0 && latest != null && latest.sequence() > after) {
      // A commit can show in the group's state before it does in the topic.
      oldest = records.nextEntry(latest.end().getAsLong());
      if (oldest == 0) oldest = latest.sequence() + 1;
    }
    if (oldest > after + 1) throw EventsGoneException.entries(after + 1, oldest - 1);
    if (oldest == 0 && latest == null && trimmed) {
      records.seek(start, 0);
      if (after == 0 || records.nextEntry(records.end()) == 0) {
        throw EventsGoneException.everything(start);
      }
      records.seek(records.end(), 0);
    }
  }

  /** Moves there, or as near to it as the topic still goes back. */
  public void placeInWhatIsLeft(GroupRecords records) {
    records.seek(Math.max(from, records.start()), after);
    if (after > 0) records.skipTo(after);
  }
}
