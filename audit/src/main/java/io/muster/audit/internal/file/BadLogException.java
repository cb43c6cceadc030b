package io.muster.audit.internal.file;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** An audit log is damaged, incomplete or false. Everything before {@link #sequence} held up. */
public final class BadLogException extends Exception {
  private static final long serialVersionUID = 1;

  private final long sequence;
  private final String problem;
  private final transient @Nullable FramePlace place;

  public BadLogException(long sequence, String problem) {
    this(sequence, problem, null);
  }

  private BadLogException(long sequence, String problem, @Nullable FramePlace place) {
    super("entry " + sequence + (place == null ? "" : " (" + place + ")") + ": " + problem);
    this.sequence = sequence;
    this.problem = problem;
    this.place = place;
  }

  /** Returns the same finding, with the place in a file where it was made. */
  public BadLogException at(FramePlace where) {
    return new BadLogException(sequence, problem, where);
  }

  /** Returns the first entry that cannot be relied on. */
  public long sequence() {
    return sequence;
  }

  public Optional<FramePlace> place() {
    return Optional.ofNullable(place);
  }
}
