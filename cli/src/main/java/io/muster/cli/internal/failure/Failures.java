package io.muster.cli.internal.failure;

import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;

/** Puts whatever a command throws as one line and an exit code. */
public final class Failures {
  private Failures() {}

  public static int exitCode(Throwable thrown) {
    Throwable cause = unwrap(thrown);
    if (cause instanceof CommandException known) return known.exitCode();
    return cause instanceof IllegalArgumentException || cause instanceof NoSuchFileException
        ? CommandException.BAD_INPUT
        : CommandException.FAILED;
  }

  public static String describe(Throwable thrown) {
    Throwable cause = unwrap(thrown);
    if (cause instanceof NoSuchFileException e) {
      return e.getFile() + " does not exist; check the path";
    }
    if (cause instanceof AccessDeniedException e) {
      return e.getFile() + " is closed to this user; check its permissions";
    }
    if (cause instanceof FileAlreadyExistsException e) {
      return e.getFile() + " is in the way; move it, or choose another path";
    }
    if (cause instanceof OutOfMemoryError) {
      return "Java ran out of memory; give it more, as in MUSTER_JAVA_OPTS=-Xmx4g";
    }
    String message = cause.getMessage();
    return message == null || cause instanceof Error || cause instanceof NullPointerException
        ? cause + "; run it again with --verbose to see where"
        : message;
  }

  private static Throwable unwrap(Throwable thrown) {
    boolean wrapper =
        thrown instanceof ExecutionException
            || thrown instanceof CompletionException
            || thrown instanceof UncheckedIOException;
    return wrapper && thrown.getCause() != null ? unwrap(thrown.getCause()) : thrown;
  }
}
