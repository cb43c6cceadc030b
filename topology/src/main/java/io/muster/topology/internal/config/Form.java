package io.muster.topology.internal.config;

import io.muster.ops.internal.crypto.Did;
import java.net.URI;
import java.util.List;
import java.util.stream.Stream;

/** The shapes that a setting's value can have. */
enum Form {
  TEXT("text without a NUL", "[^\\x00]*"),
  NAME("up to 100 letters, digits, dots, dashes and underscores", "[A-Za-z0-9][\\w.-]{0,99}"),
  COUNT("a whole number", "\\d{1,9}"),
  POSITIVE("a whole number above 0", "[1-9]\\d{0,8}"),
  PORT("a port from 0 to 65535", "\\d{1,5}"),
  BYTES("a size of at least 1MiB, such as 64MiB or 2GiB", "[1-9]\\d{0,8} ?[MG]iB"),
  DURATION("a time such as 500ms, 30s, 5m or 1h", "[1-9]\\d{0,6} ?(ms|s|m|h)"),
  URL("a URL such as https://host:7411", "https?://\\S+"),
  DIDS("did:keys with commas between them", ".*");

  private static final int HIGHEST_PORT = 65_535;

  private final String description;
  private final String pattern;

  Form(String description, String pattern) {
    this.description = description;
    this.pattern = pattern;
  }

  String description() {
    return description;
  }

  boolean admits(String value) {
    if (!value.matches(pattern)) return false;
    return switch (this) {
      case PORT -> number(value) <= HIGHEST_PORT;
      case DIDS -> items(value).stream().allMatch(Did::isValid);
      case URL -> namesHost(value);
      default -> true;
    };
  }

  /** Returns a number in its base unit: bytes for sizes, and milliseconds for times. */
  static long number(String value) {
    long unit =
        switch (value.replaceAll("[\\d ]", "")) {
          case "MiB" -> 1L << 20;
          case "GiB" -> 1L << 30;
          case "s" -> 1_000;
          case "m" -> 60_000;
          case "h" -> 3_600_000;
          default -> 1;
        };
    return Long.parseLong(value.replaceAll("\\D", "")) * unit;
  }

  static List<String> items(String value) {
    return Stream.of(value.split("[,\\s]+", -1)).filter(item -> !item.isEmpty()).toList();
  }

  private static boolean namesHost(String url) {
    try {
      return URI.create(url).getHost() != null;
    } catch (IllegalArgumentException e) {
      return false;
    }
  }
}
