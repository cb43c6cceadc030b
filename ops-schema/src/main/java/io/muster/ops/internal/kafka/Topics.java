package io.muster.ops.internal.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

/** The names of one installation's topics, and the keys of the two table topics. */
public record Topics(String prefix) {
  public static final String DEFAULT_PREFIX = "muster";

  private static final int GROUP_ID_CHARS = 32;

  public String ops() {
    return prefix + ".ops";
  }

  public String events() {
    return prefix + ".events";
  }

  /** Returns the topic that tells where each group's events are. Everything works without it. */
  public String index() {
    return prefix + ".events-index";
  }

  public String roster() {
    return prefix + ".roster";
  }

  public String groups() {
    return prefix + ".groups";
  }

  public String rejected() {
    return prefix + ".rejected";
  }

  /** Returns the empty topic that exists once the cluster offers a version of the rules. */
  public String rulesVersion(int number) {
    return prefix + ".rules-v" + number;
  }

  /** Returns the key of a group's ops and events. Its murmur2 picks the partition in all topics. */
  public static byte[] key(String groupId) {
    return groupId.getBytes(UTF_8);
  }

  /** Returns the key of a table row. In the roster, {@code row} is the job id. */
  public static String rowKey(String groupId, String row) {
    return groupId + "/" + row;
  }

  public static String groupOf(String rowKey) {
    return rowKey.substring(0, GROUP_ID_CHARS);
  }

  public static String rowOf(String rowKey) {
    return rowKey.substring(GROUP_ID_CHARS + 1);
  }
}
