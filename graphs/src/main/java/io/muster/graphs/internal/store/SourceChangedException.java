package io.muster.graphs.internal.store;

import java.io.IOException;

/** The bytes to store no longer have the hash that they were to be stored under. */
final class SourceChangedException extends IOException {
  private static final long serialVersionUID = 1L;

  SourceChangedException() {
    super("a file changed while it was being stored; run again");
  }
}
