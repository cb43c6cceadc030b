package io.muster.processors.internal.output;

import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.Headers;

/**
 * How an op's sender hears of it. The HTTP API says so in a header of the record. Nobody signs
 * that, and it decides only how soon the op is committed.
 */
public enum Hearing {
  /** From the step, before the commit. */
  EARLY,
  /** It asked to hear early, of an instance that does not run the group. */
  AT_COMMIT_THIS_TIME,
  /** From committed events, as it does of everything else in the group. */
  AT_COMMIT;

  private static final String HEADER = "muster.early";

  public static Hearing of(Headers headers) {
    Header header = headers.lastHeader(HEADER);
    if (header == null) return AT_COMMIT;
    byte[] value = header.value();
    return value != null && value.length == 1 && value[0] == 1 ? EARLY : AT_COMMIT_THIS_TIME;
  }

  void mark(Headers headers) {
    if (this != AT_COMMIT) headers.add(HEADER, new byte[] {(byte) (this == EARLY ? 1 : 0)});
  }
}
