package io.muster.ops;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.crypto.Did;
import io.muster.ops.internal.crypto.Domain;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.text.Hex;
import java.util.Arrays;

/** Group ids. Each derives from a founder's key, so nobody else can create that group. */
public final class GroupIds {
  private static final int BYTES = 16;

  private GroupIds() {}

  /** Returns the id of the group that {@code founderDid} creates under {@code name}. */
  public static String of(String founderDid, String name) {
    byte[] founderAndName =
        Domain.GROUP.prefixed(Did.publicKey(founderDid).concat(ByteString.copyFromUtf8(name)));
    return Hex.of(Arrays.copyOf(Sha256.of(founderAndName), BYTES));
  }

  /** Returns whether the text has the form of a group id: 32 lower-case hex digits. */
  public static boolean isValid(String text) {
    return Hex.spells(text, BYTES);
  }
}
