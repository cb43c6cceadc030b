package io.muster.rules.internal.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;

/** Builds and takes apart keys, so that their bytes sort as their parts do. */
public final class Tuple {
  @SuppressWarnings("MutablePublicArray") // It has no element to change.
  public static final byte[] EMPTY = {};

  /** No name holds this byte, and no number starts with it, so it sorts after both. */
  @SuppressWarnings("MutablePublicArray") // It is only ever copied.
  public static final byte[] PAST = {(byte) 0xff};

  private static final String SEPARATOR = "\0";
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  private Tuple() {}

  public static byte[] of(String name) {
    return name.getBytes(UTF_8);
  }

  /** The number must not be negative. */
  public static byte[] of(long number) {
    return of(number, EMPTY);
  }

  public static byte[] of(long number, byte[] rest) {
    byte[] tuple = new byte[Long.BYTES + rest.length];
    LONGS.set(tuple, 0, number);
    System.arraycopy(rest, 0, tuple, Long.BYTES, rest.length);
    return tuple;
  }

  public static byte[] of(byte[] start, long number) {
    byte[] tuple = Arrays.copyOf(start, start.length + Long.BYTES);
    LONGS.set(tuple, start.length, number);
    return tuple;
  }

  public static byte[] concat(byte[] start, byte[] rest) {
    return ByteBuffer.allocate(start.length + rest.length).put(start).put(rest).array();
  }

  /** Joins names with NUL, which no valid name holds. An empty last name makes a prefix. */
  public static String join(String... names) {
    return String.join(SEPARATOR, names);
  }

  public static List<String> split(String joined) {
    return List.of(joined.split(SEPARATOR, -1));
  }

  public static long number(byte[] tuple) {
    return number(tuple, 0);
  }

  static long number(byte[] tuple, int from) {
    return (long) LONGS.get(tuple, from);
  }

  public static String text(byte[] tuple) {
    return text(tuple, 0);
  }

  public static String text(byte[] tuple, int from) {
    return new String(tuple, from, tuple.length - from, UTF_8);
  }

  /** Returns the first key that sorts after this one. */
  public static byte[] after(byte[] key) {
    return Arrays.copyOf(key, key.length + 1);
  }

  public static boolean startsWith(byte[] key, byte[] prefix) {
    return key.length >= prefix.length
        && Arrays.equals(key, 0, prefix.length, prefix, 0, prefix.length);
  }
}
