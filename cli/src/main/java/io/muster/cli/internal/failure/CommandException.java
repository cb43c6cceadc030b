package io.muster.cli.internal.failure;

/** Ends a command. The message is one line that gives the cause and then the next step. */
public final class CommandException extends RuntimeException {
  static final int FAILED = 1;
  public static final int BAD_INPUT = 2;
  private static final long serialVersionUID = 1L;

  private final int exitCode;

  private CommandException(int exitCode, String message) {
    super(message);
    this.exitCode = exitCode;
  }

  /** The request was sound, but was refused or did not succeed: exit code 1. */
  public static CommandException failed(String message) {
    return new CommandException(FAILED, message);
  }

  /** The arguments, or a file that they name, are at fault: exit code 2. */
  public static CommandException badInput(String message) {
    return new CommandException(BAD_INPUT, message);
  }

  /** The same, for a reader's error whose message already names the file and the next step. */
  public static CommandException badInput(Exception cause) {
    CommandException wrapped = badInput(Failures.describe(cause));
    wrapped.initCause(cause);
    return wrapped;
  }

  int exitCode() {
    return exitCode;
  }
}
