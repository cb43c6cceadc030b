package io.muster.checkers.internal;

import java.util.function.Consumer;

/** Where a checker puts what it finds. */
record Reporter(Consumer<String> violations, Consumer<Hole> holes) {
  void broken(String detail) {
    violations.accept(detail);
  }

  /** {@code inVersion1} is set if that version's rules are to blame. */
  void brokenUnless(boolean inVersion1, Hole hole, String detail) {
    if (inVersion1) holes.accept(hole);
    else broken(detail);
  }
}
