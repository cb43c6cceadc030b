package io.muster.cli.internal.command;

import io.muster.cli.internal.failure.Failures;

/**
 * A command that does something. Returning means exit code 0, and {@link Failures} turns what it
 * throws into one line and a code. Its {@code footer} holds its examples, one a line.
 */
public interface Subcommand {
  void run(Invocation invocation) throws Exception;
}
