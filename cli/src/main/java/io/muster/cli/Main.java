package io.muster.cli;

import io.muster.cli.internal.Cli;
import io.muster.cli.internal.command.Logging;
import io.muster.cli.internal.command.Terminal;

/** Runs the muster command. */
public final class Main {
  private Main() {}

  public static void main(String[] args) {
    Logging.off();
    System.exit(Cli.run(Terminal.ofProcess(), args));
  }
}
