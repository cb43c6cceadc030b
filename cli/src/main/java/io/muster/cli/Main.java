package io.muster.cli;

import io.muster.cli.internal.Cli;
import io.muster.cli.internal.command.Logging;
import io.muster.cli.internal.command.Terminal;

/** Runs the muster command. */
public final class Main {
  private static final String LAUNCH_MECHANISM = "jdk.lang.Process.launchMechanism";

  private Main() {}

  public static void main(String[] args) {
    Logging.off();
    spawnDirectly();
    System.exit(Cli.run(Terminal.ofProcess(), args));
  }

  /**
   * By default Java starts each process through a helper program, which costs as much as a quick
   * command does. Only Linux has the direct way, and Java 25 deprecates it.
   */
  private static void spawnDirectly() {
    boolean offered =
        "Linux".equals(System.getProperty("os.name")) && Runtime.version().feature() < 25;
    if (offered) System.getProperties().putIfAbsent(LAUNCH_MECHANISM, "VFORK");
  }
}
