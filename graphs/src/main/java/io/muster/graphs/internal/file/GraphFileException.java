package io.muster.graphs.internal.file;

import java.io.IOException;

/** A graph file is wrong. The message is {@code file:line: cause}. */
public final class GraphFileException extends IOException {
  private static final long serialVersionUID = 1L;

  GraphFileException(SourceLine place, String cause) {
    super(place.file() + ":" + place.line() + ": " + cause);
  }
}
