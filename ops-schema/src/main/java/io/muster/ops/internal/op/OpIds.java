package io.muster.ops.internal.op;

import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.text.Hex;
import java.nio.ByteBuffer;

/** Op ids: the op's wall time in 8 bytes, then the SHA-256 of the signed bytes, all in hex. */
public final class OpIds {
  public static final int BYTES = Long.BYTES + Sha256.BYTES;

  private OpIds() {}

  public static String of(long wallMs, byte[] signedBytes) {
    return Hex.of(ByteBuffer.allocate(BYTES).putLong(wallMs).put(Sha256.of(signedBytes)).array());
  }

  public static boolean isValid(String text) {
    return Hex.spells(text, BYTES);
  }

  public static long wallMs(String opId) {
    return Long.parseUnsignedLong(opId, 0, 2 * Long.BYTES, 16);
  }
}
