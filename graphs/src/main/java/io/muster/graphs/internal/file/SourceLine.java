package io.muster.graphs.internal.file;

/** A line of a file, counted from 1. */
record SourceLine(String file, int line) {
  GraphFileException error(String cause) {
    return new GraphFileException(this, cause);
  }
}
