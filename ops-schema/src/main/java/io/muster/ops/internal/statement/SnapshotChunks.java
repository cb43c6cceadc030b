package io.muster.ops.internal.statement;

import com.google.protobuf.ByteString;
import io.muster.proto.StoredPairs;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;

/** Packs a snapshot's pairs into chunks, each small enough for one Kafka record. */
public final class SnapshotChunks {
  /** A chunk holds this much before compression, or one larger pair. */
  public static final int TARGET_BYTES = 512 << 10;

  /** No stored value is larger than an op, so no chunk is larger than this. */
  private static final int MAX_BYTES = 1 << 20;

  private SnapshotChunks() {}

  public static ByteString pack(StoredPairs pairs) throws IOException {
    ByteString.Output packed = ByteString.newOutput();
    Deflater deflater = new Deflater(Deflater.BEST_SPEED);
    try (OutputStream out = new DeflaterOutputStream(packed, deflater, 1 << 14)) {
      pairs.writeTo(out);
    } finally {
      deflater.end();
    }
    return packed.toByteString();
  }

  /** Returns a chunk's pairs, all of which belong to the group. */
  public static List<StoredPairs.Pair> unpack(ByteString data, String groupId) throws IOException {
    byte[] plain;
    try (InputStream in = new InflaterInputStream(data.newInput())) {
      plain = in.readNBytes(MAX_BYTES + 1);
    }
    if (plain.length > MAX_BYTES) throw new IOException("it unpacks to more than 1 MiB");
    List<StoredPairs.Pair> pairs = StoredPairs.parseFrom(plain).getPairsList();
    ByteString prefix = ByteString.fromHex(groupId);
    for (StoredPairs.Pair pair : pairs) {
      if (!pair.getKey().startsWith(prefix) || pair.getKey().equals(prefix)) {
        throw new IOException("it holds a key that is not of group " + groupId);
      }
    }
    return pairs;
  }
}
