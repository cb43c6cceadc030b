package io.muster.audit.internal.file;

import java.nio.file.Path;

/** Where a frame starts. */
public record FramePlace(Path file, long offset) {
  @Override
  public String toString() {
    return file + ", byte " + offset;
  }
}
