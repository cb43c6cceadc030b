package io.muster.topology.internal.config;

import io.muster.ops.internal.crypto.Did;
import io.muster.ops.internal.text.Amounts;
import io.muster.ops.internal.text.Durations;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The shapes that a setting's value can have. */
enum Form {
  TEXT("text without a NUL"),
  NAME("up to 100 letters, digits, dots, dashes and underscores"),
  COUNT("a whole number"),
  POSITIVE("a whole number above 0"),
  PORT("a port from 0 to 65535"),
  BYTES("a size of at least 1MiB, such as 64MiB or 2GiB"),
  DURATION("a time such as 500ms, 30s, 5m or 1h"),
  URL("a URL such as https://host:7411"),
  DIDS("did:keys with commas between them");

  private static final int HIGHEST_PORT = 65_535;
  private static final int MOST_COUNT = 999_999_999;
  private static final long MOST_MS = Duration.ofHours(9_999_999).toMillis();

  private final String description;

  Form(String description) {
    this.description = description;
  }

  String description() {
    return description;
  }

  /** Drops the quotes around a value and a comment after it, which only text could have meant. */
  String bare(String value) {
    if (this == TEXT) return value;
    return value.replaceFirst("\\s+#.*", "").replaceFirst("^([\"'])(.*)\\1$", "$2");
  }

  boolean admits(String value) {
    return switch (this) {
      case TEXT -> value.indexOf('\0') < 0;
      case NAME -> value.matches("[A-Za-z0-9][\\w.-]{0,99}");
      case COUNT -> isWithin(value, 0, MOST_COUNT);
      case POSITIVE -> isWithin(value, 1, MOST_COUNT);
      case PORT -> isWithin(value, 0, HIGHEST_PORT);
      case BYTES -> isWithin(value, 1L << 20, (long) MOST_COUNT << 30);
      case DURATION -> isWithin(value, 1, MOST_MS);
      case URL -> value.matches("https?://\\S+") && namesHost(value);
      case DIDS -> items(value).stream().allMatch(Did::isValid);
    };
  }

  /** Returns a number in its base unit: bytes for sizes, and milliseconds for times. */
  Optional<Long> number(String value) {
    return switch (this) {
      case BYTES -> Amounts.bytes(value);
      case DURATION -> Durations.parse(value).map(Duration::toMillis);
      case COUNT, POSITIVE, PORT -> Amounts.wholeNumber(value);
      case TEXT, NAME, URL, DIDS -> Optional.empty();
    };
  }

  static List<String> items(String value) {
    return Stream.of(value.split("[,\\s]+", -1)).filter(item -> !item.isEmpty()).toList();
  }

  private boolean isWithin(String value, long least, long most) {
    return number(value).filter(number -> number >= least && number <= most).isPresent();
  }

  private static boolean namesHost(String url) {
    try {
      return URI.create(url).getHost() != null;
    } catch (IllegalArgumentException e) {
      return false;
    }
  }
}
