package io.muster.rules.internal.store;

import java.util.Arrays;

/**
 * A node of an {@link Index}, searched and changed in its stored form. That is a byte that is 1 for
 * a leaf, the number of entries, where each entry ends, and the entries: each a key's length, the
 * key and the value. Numbers take two bytes. The first change makes a copy, which later ones reuse.
 */
public final class Page {
  private static final int HEADER = 3;
  private static final int SPARE_BYTES = 256;

  private byte[] bytes;
  private boolean shared = true;
  private boolean rightmost;
  private int count;
  private int data;

  Page(byte[] bytes) {
    this.bytes = bytes;
    this.count = read(bytes, 1);
    this.data = HEADER + 2 * count;
  }

  static Page emptyLeaf() {
    return new Page(new byte[] {1, 0, 0});
  }

  static Page emptyBranch() {
    return new Page(new byte[] {0, 0, 0});
  }

  byte[] bytes() {
    return Arrays.copyOf(bytes, size());
  }

  /**
   * Returns an equal page, which shares these bytes until it changes. This one must change no more.
   */
  Page copy() {
    return new Page(bytes);
  }

  int size() {
    return data + offset(count);
  }

  int sizeWith(byte[] key, byte[] value) {
    return size() + 4 + key.length + value.length;
  }

  /** Notes, until it splits, that no page lies to its right. That is not stored. */
  void markRightmost() {
    rightmost = true;
  }

  boolean isRightmost() {
    return rightmost;
  }

  boolean isLeaf() {
    return bytes[0] == 1;
  }

  int count() {
    return count;
  }

  byte[] key(int at) {
    return Arrays.copyOfRange(bytes, data + offset(at) + 2, keyEnd(at));
  }

  byte[] value(int at) {
    return Arrays.copyOfRange(bytes, keyEnd(at), data + offset(at + 1));
  }

  /** In a branch, returns the number of a child's page. */
  long pageAt(int at) {
    return Tuple.number(bytes, keyEnd(at));
  }

  /** In a leaf, returns the key's place, or {@code -1 - place} if it is absent. */
  int find(byte[] key) {
    return search(key, 0);
  }

  /** In a branch, returns the child that covers the key. The first child's key does not count. */
  int child(byte[] key) {
    int at = search(key, 1);
    return at >= 0 ? at : -at - 2;
  }

  void insert(int at, byte[] key, byte[] value) {
    int length = 2 + key.length + value.length;
    int before = offset(at);
    int after = offset(count) - before;
    reserve(2 + length);
    System.arraycopy(bytes, data + before, bytes, data + 2 + before + length, after);
    System.arraycopy(bytes, data, bytes, data + 2, before);
    for (int next = count; next >= at; next--) {
      write(bytes, HEADER + 2 * next, offset(next) + length);
    }
    setCount(count + 1);
    write(bytes, data + before, key.length);
    System.arraycopy(key, 0, bytes, data + before + 2, key.length);
    System.arraycopy(value, 0, bytes, data + before + 2 + key.length, value.length);
  }

  /** Removes the entries from one place up to another. */
  void remove(int from, int to) {
    int before = offset(from);
    int length = offset(to) - before;
    int after = offset(count) - before - length;
    int oldData = data;
    reserve(0);
    for (int next = to; next < count; next++) {
      write(bytes, HEADER + 2 * (from + next - to), offset(next + 1) - length);
    }
    setCount(count - (to - from));
    System.arraycopy(bytes, oldData, bytes, data, before);
    System.arraycopy(bytes, oldData + before + length, bytes, data + before, after);
  }

  /** Moves the entries from a place on to a new page. */
  Page split(int at) {
    rightmost = false;
    Page right = new Page(bytes);
    right.remove(0, at);
    remove(at, count);
    return right;
  }

  private int search(byte[] key, int from) {
    int low = from;
    int high = count - 1;
    // Queues grow at their end and shrink at their start, so those two are tried first.
    for (int tries = 0; low <= high; tries++) {
      int middle = tries == 0 ? high : tries == 1 ? low : (low + high) >>> 1;
      int start = data + offset(middle) + 2;
      int order = Arrays.compareUnsigned(bytes, start, keyEnd(middle), key, 0, key.length);
      if (order == 0) return middle;
      if (order < 0) {
        low = middle + 1;
      } else {
        high = middle - 1;
      }
    }
    return -1 - low;
  }

  private int offset(int at) {
    return at == 0 ? 0 : read(bytes, HEADER + 2 * (at - 1));
  }

  private int keyEnd(int at) {
    int start = data + offset(at);
    return start + 2 + read(bytes, start);
  }

  private void reserve(int moreBytes) {
    if (shared || size() + moreBytes > bytes.length) {
      bytes = Arrays.copyOf(bytes, size() + moreBytes + SPARE_BYTES);
    }
    shared = false;
  }

  private void setCount(int entries) {
    count = entries;
    data = HEADER + 2 * entries;
    write(bytes, 1, entries);
  }

  private static int read(byte[] bytes, int at) {
    return (bytes[at] & 0xff) << 8 | (bytes[at + 1] & 0xff);
  }

  private static void write(byte[] bytes, int at, int number) {
    bytes[at] = (byte) (number >> 8);
    bytes[at + 1] = (byte) number;
  }
}
