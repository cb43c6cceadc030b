package io.muster.cli.internal.command;

import java.nio.file.Path;
import java.util.List;

/** Where the libraries' logs go. It takes effect only before the first logger is made. */
public final class Logging {
  private static final String PREFIX = "org.slf4j.simpleLogger.";

  /** These warn in a healthy service: of a store that it lacks, a lone instance, an open commit. */
  private static final List<String> NOISY =
      List.of(
          "org.apache.kafka.streams.StreamsConfig",
          "org.apache.kafka.streams.processor.internals.assignment.DefaultStandbyTaskAssignor",
          "org.apache.kafka.clients.admin.internals.ListConsumerGroupOffsetsHandler");

  private Logging() {}

  /** Keeps the libraries silent, unless the user has set a level in {@code MUSTER_JAVA_OPTS}. */
  public static void off() {
    System.getProperties().putIfAbsent(PREFIX + "defaultLogLevel", "off");
    System.getProperties().putIfAbsent(PREFIX + "showDateTime", "true");
    System.getProperties().putIfAbsent(PREFIX + "dateTimeFormat", "yyyy-MM-dd'T'HH:mm:ss.SSSXXX");
  }

  /** Logs Muster's own notes, and the warnings of libraries, to standard error. */
  public static void warnings() {
    if (!raiseTo("warn")) return;
    System.getProperties().putIfAbsent(PREFIX + "log.io.muster", "info");
    for (String logger : NOISY)
      System.getProperties().putIfAbsent(PREFIX + "log." + logger, "error");
  }

  /** Logs the same to a file, unless a level has been chosen already. */
  public static void warningsTo(Path file) {
    if (isOff()) System.setProperty(PREFIX + "logFile", file.toString());
    warnings();
  }

  public static void verbose() {
    raiseTo("info");
  }

  private static boolean raiseTo(String level) {
    if (!isOff()) return false;
    System.setProperty(PREFIX + "defaultLogLevel", level);
    return true;
  }

  private static boolean isOff() {
    return "off".equals(System.getProperty(PREFIX + "defaultLogLevel"));
  }
}
