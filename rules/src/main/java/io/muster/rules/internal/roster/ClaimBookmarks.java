package io.muster.rules.internal.roster;

import io.muster.ops.internal.crypto.Sha256;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/**
 * Remembers how far along a {@link ClaimQueue} no claim could take from a kind's lanes, so that a
 * busy kind does not pass the same idle claims in every step. A bookmark holds for those lanes and
 * those group rows, and only for a while, since time alone can start a delegation. There is a fixed
 * number of slots, so none needs tidying away.
 */
final class ClaimBookmarks {
  private static final int MOST_LANES = 16;
  private static final long VALID_MS = 10_000;

  private final OpenGroup open;
  private final String queue;

  ClaimBookmarks(OpenGroup open, String queue) {
    this.open = open;
    this.queue = queue;
  }

  /** Returns the order below which no claim can take a job of the kind, or 0 if none is known. */
  long find(String kind, Lanes lanes) {
    byte[] stamp = stamp(kind, lanes);
    ByteBuffer mark = stamp.length == 0 ? ByteBuffer.allocate(0) : valid(stamp);
    return mark.hasRemaining() ? mark.getLong() : 0;
  }

  void save(String kind, Lanes lanes, long order) {
    byte[] stamp = stamp(kind, lanes);
    if (stamp.length == 0) return;
    // Moving a bookmark on does not ask the claims before it again, so it gains no time.
    ByteBuffer earlier = valid(stamp);
    long untilMs = earlier.hasRemaining() ? earlier.getLong(Long.BYTES) : open.nowMs() + VALID_MS;
    open.journal().strain(Effort.CHANGE);
    slots().put(slot(stamp), Tuple.of(order, Tuple.of(untilMs, stamp)));
  }

  /** Returns a bookmark's order, end and stamp, or nothing. */
  private ByteBuffer valid(byte[] stamp) {
    open.journal().strain(Effort.READ);
    Index.Entry entry = slots().firstWith(slot(stamp));
    if (entry == null) return ByteBuffer.allocate(0);
    byte[] mark = entry.value();
    long leftMs = ByteBuffer.wrap(mark).getLong(Long.BYTES) - open.nowMs();
    boolean holds =
        leftMs > 0
            && leftMs <= VALID_MS
            && Arrays.equals(mark, 2 * Long.BYTES, mark.length, stamp, 0, stamp.length);
    return ByteBuffer.wrap(holds ? mark : Tuple.EMPTY);
  }

  /** Returns a hash of all that a bookmark rests on, or nothing if the kind can have none. */
  private byte[] stamp(String kind, Lanes lanes) {
    if (!open.version().bookmarksPassedClaims() || lanes.graphs(kind, MOST_LANES).isEmpty()) {
      return Tuple.EMPTY;
    }
    List<Lane> offering = lanes.matching(kind);
    String names = offering.stream().map(Lane::name).collect(Collectors.joining("\0"));
    return Sha256.of(open.head().getGroupSum().toByteArray(), Tuple.of(names));
  }

  private Index slots() {
    return open.index(Table.CLAIMS_BY_PATTERN, "bookmarks/" + queue);
  }

  private static byte[] slot(byte[] stamp) {
    return Arrays.copyOf(stamp, 1);
  }
}
