package io.muster.ops.internal.text;

import static java.util.stream.Collectors.joining;

import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Completes addresses as people type them. What fits no form is left for its user to refuse. */
public final class Addresses {
  private static final String KAFKA = "kafka://";
  private static final String HOST = "(?:[\\w.-]+|\\[[\\p{XDigit}:.]+])";
  private static final Pattern WITH_SCHEME = Pattern.compile("([A-Za-z]+://)(.*)");
  private static final Pattern HOST_AND_PORT = Pattern.compile(HOST + ":(\\d{1,5})(/.*)?");

  private Addresses() {}

  /** Reads a list of the service's addresses, where {@code host:7411} is one over HTTP. */
  public static String servers(String typed) {
    if (typed.strip().toLowerCase(Locale.ROOT).startsWith(KAFKA)) return KAFKA + brokers(typed);
    return each(typed, Addresses::server);
  }

  /** Reads a list of brokers, each with or without {@code kafka://} and the usual port. */
  public static String brokers(String typed) {
    return each(
        typed,
        address -> {
          String bare = address.replaceFirst("(?i)^" + KAFKA, "");
          return bare.matches(HOST) ? bare + ":9092" : bare;
        });
  }

  /** Gives {@code host:port} a scheme: HTTPS on its usual ports, and otherwise this one. */
  public static String url(String text, String scheme) {
    Matcher given = WITH_SCHEME.matcher(text);
    if (given.matches()) return given.group(1).toLowerCase(Locale.ROOT) + given.group(2);
    Matcher bare = HOST_AND_PORT.matcher(text);
    if (!bare.matches()) return text;
    return (bare.group(1).matches("8?443") ? "https" : scheme) + "://" + text;
  }

  /** Any other bare name could mean HTTPS as well as the service's own port. */
  private static String server(String address) {
    boolean thisMachine = address.matches("(?i)localhost|127\\.0\\.0\\.1|\\[::1]");
    return url(thisMachine ? address + ":7411" : address, "http");
  }

  private static String each(String list, UnaryOperator<String> complete) {
    return Stream.of(list.split(",", -1))
        .map(address -> address.strip().replaceFirst("(?<![:/])/+$", ""))
        .filter(address -> !address.isEmpty())
        .map(complete)
        .collect(joining(","));
  }
}
