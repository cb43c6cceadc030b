package io.muster.topology.internal.state;

import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.ops.internal.text.Hex;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.ReadOnlyKeyValueStore;

/** Walks a partition's store, and adds up each group's rows to compare them with its head. */
final class GroupSums {
  private static final int PREFIX_BYTES = 16;

  /** Reading a pair costs about as much as hashing this many bytes. */
  private static final int PAIR_COST = 256;

  private final ReadOnlyKeyValueStore<Bytes, byte[]> store;
  private final IntPredicate affords;
  private final Consumer<String> differs;
  private byte[] from = new byte[PREFIX_BYTES];
  private boolean finished;

  /**
   * @param affords takes the cost of each pair in bytes. It may pause, or end the walk with false.
   * @param differs takes the id of each group that does not add up
   */
  GroupSums(
      ReadOnlyKeyValueStore<Bytes, byte[]> store, IntPredicate affords, Consumer<String> differs) {
    this.store = store;
    this.affords = affords;
    this.differs = differs;
  }

  /** Checks one group, which an iterator shows as of one commit. Returns whether to go on. */
  boolean checkNext() {
    try (KeyValueIterator<Bytes, byte[]> pairs = store.range(Bytes.wrap(from), null)) {
      finished = !pairs.hasNext();
      return !finished && check(Arrays.copyOf(pairs.peekNextKey().get(), PREFIX_BYTES), pairs);
    }
  }

  boolean isFinished() {
    return finished;
  }

  private boolean check(byte[] prefix, KeyValueIterator<Bytes, byte[]> pairs) {
    byte[] headKey = Table.HEAD.key(prefix, Tuple.EMPTY);
    // Derived tables lie after this key. It exists only while the group is half restored.
    byte[] end = Tuple.concat(prefix, Tuple.PAST);
    StoredState.Sum sum = new StoredState.Sum();
    byte[] head = null;
    boolean hasRows = false;
    boolean halfRestored = false;
    while (pairs.hasNext()) {
      KeyValue<Bytes, byte[]> pair = pairs.next();
      byte[] key = pair.key.get();
      if (!affords.test(PAIR_COST + key.length + pair.value.length)) return false;
      if (Arrays.compareUnsigned(key, end) >= 0) {
        halfRestored = Arrays.equals(key, end);
        break;
      }
      if (Arrays.equals(key, headKey)) head = pair.value;
      hasRows = true;
      sum.add(key, pair.value);
    }
    boolean sound = head == null ? halfRestored || !hasRows : !halfRestored && matches(sum, head);
    if (!sound) differs.accept(Hex.of(prefix));
    from = Tuple.concat(end, Tuple.PAST);
    return true;
  }

  private static boolean matches(StoredState.Sum sum, byte[] head) {
    try {
      return sum.matches(Head.parseFrom(head));
    } catch (InvalidProtocolBufferException e) {
      return false;
    }
  }
}
