package io.muster.cli.internal.command;

import static picocli.CommandLine.ScopeType.INHERIT;

import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The root command. Its options may stand before or after any subcommand. */
@Command(
    name = "muster",
    description = "Signed, auditable job coordination on Kafka.",
    footer = {
      "muster demo",
      "muster dev",
      "muster worker --kind shout --exec 'tr a-z A-Z'",
      "muster submit shout --payload hello --wait"
    })
public final class GlobalOptions {
  /** The options below that take a value, which could be mistaken for a subcommand's name. */
  public static final Set<String> WITH_VALUE = Set.of("--as", "--server", "--group");

  @Option(
      names = "--as",
      paramLabel = "KEY",
      scope = INHERIT,
      description = "Sign with this key: a name from 'muster key list', or a key file.")
  @Nullable String key;

  @Option(
      names = "--server",
      paramLabel = "URL",
      scope = INHERIT,
      description = "The service, as a URL or HOST:PORT, in place of the current one.")
  @Nullable String server;

  @Option(
      names = "--group",
      paramLabel = "GROUP",
      scope = INHERIT,
      description = "A group's name or id, in place of the current one.")
  @Nullable String group;

  @Option(
      names = "--offline",
      scope = INHERIT,
      description = "Use no network: read the replica, and keep ops for 'muster sync'.")
  boolean offline;

  @Option(names = "--json", scope = INHERIT, description = "Print one JSON object a line.")
  boolean json;

  @Option(names = "--verbose", scope = INHERIT, description = "Print logs and stack traces.")
  public boolean verbose;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(names = "--version", versionHelp = true, description = "Show the version.")
  boolean version;
}
