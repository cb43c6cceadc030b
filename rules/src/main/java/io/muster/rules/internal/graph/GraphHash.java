package io.muster.rules.internal.graph;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.proto.GraphTask;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A graph's identity: what its tasks do and how they are joined. Names are not hashed. They only
 * order tasks whose content is equal.
 */
final class GraphHash {
  private static final byte[] DOMAIN = "muster.graph.v1\0".getBytes(UTF_8);

  private GraphHash() {}

  /** Takes each task's {@link #content}, in the order of their names. */
  static ByteString of(List<byte[]> contents, Wiring wiring) {
    List<Integer> order =
        IntStream.range(0, contents.size())
            .boxed()
            .sorted(Comparator.comparing(contents::get, Arrays::compareUnsigned))
            .toList();
    int[] places = new int[order.size()];
    for (int place = 0; place < places.length; place++) places[order.get(place)] = place;

    MessageDigest digest = Sha256.digest();
    digest.update(DOMAIN);
    digest.update(counted(places.length));
    for (int task : order) digest.update(contents.get(task));
    for (int task : order) {
      int[] children = Arrays.stream(wiring.children(task)).map(c -> places[c]).sorted().toArray();
      ByteBuffer row = ByteBuffer.allocate(Integer.BYTES * (1 + children.length));
      row.asIntBuffer().put(children.length).put(children);
      digest.update(row.array());
    }
    return ByteString.copyFrom(digest.digest());
  }

  /** Tells apart graphs that differ only in their names, and so in their job ids. */
  static byte[] withNames(TaskGraph graph) {
    MessageDigest digest = Sha256.digest();
    digest.update(graph.hash().toByteArray());
    for (int rank = 0; rank < graph.size(); rank++) {
      digest.update(Sha256.of(graph.task(rank).getName().getBytes(UTF_8)));
      digest.update(graph.content(rank));
    }
    return digest.digest();
  }

  /** Returns the hash of what a task does. */
  static byte[] content(GraphTask task) {
    byte[] kind = task.getKind().getBytes(UTF_8);
    return Sha256.of(counted(kind.length), kind, task.getPayload().toByteArray());
  }

  private static byte[] counted(int number) {
    return ByteBuffer.allocate(Integer.BYTES).putInt(number).array();
  }
}
