package io.muster.rules.internal;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.text.Hex;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.store.HashSum;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.util.Optional;

/** The layout and digests of what the rules store, for those who copy or compare it. */
public final class StoredState {

  private StoredState() {}

  /** Returns the bytes that start every key of a group. */
  public static byte[] prefix(String groupId) {
    return Hex.parse(groupId);
  }

  public static byte[] headKey(String groupId) {
    return Table.HEAD.key(prefix(groupId), Tuple.EMPTY);
  }

  public static Optional<Head> head(Store store, String groupId) {
    return Optional.ofNullable(store.get(headKey(groupId))).map(StoredState::parseHead);
  }

  private static Head parseHead(byte[] value) {
    Head head = Table.HEAD.decode(value);
    RulesVersion.stored(head.getVersion());
    return head;
  }

  /** Returns the digest of everything stored for the group. */
  public static ByteString rootHash(Head head) {
    if (head.getSequence() > 0 && head.getValueSum().isEmpty()) {
      throw new IllegalArgumentException(
          "a buffered step's head has no sum; read it from the store");
    }
    return ByteString.copyFrom(Sha256.of(head.toByteArray()));
  }

  /** Returns the digest of the group rows. */
  public static ByteString stateHash(Head head) {
    return stateHash(head.getGroupSum());
  }

  public static ByteString stateHash(ByteString groupSum) {
    return ByteString.copyFrom(Sha256.of(groupSum.toByteArray()));
  }

  /** Adds up a group's stored pairs, in any order, to tell whether they are whole. */
  public static final class Sum {
    private static final int HEAD_KEY_BYTES = 17;

    private final HashSum values = new HashSum(ByteString.EMPTY);

    /** Counts a pair, unless it is the head. */
    public void add(byte[] key, byte[] value) {
      boolean head = key.length == HEAD_KEY_BYTES && key[HEAD_KEY_BYTES - 1] == Table.HEAD.id();
      if (!head) values.add(key, value);
    }

    public boolean matches(Head head) {
      return values.bytes().equals(head.getValueSum());
    }
  }
}
