package io.muster.audit.internal.file;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** An audit log is damaged, incomplete or false. Everything before {@link #sequence} held up. */
public final class BadLogException extends Exception {
  private static final long serialVersionUID = 1;

  /** What is wrong, as far as it decides what the reader should do next. */
  public enum Fault {
    /** The files are damaged, incomplete or false. */
    BROKEN,
    /** A key that the reader has not named signs or acts as the service. */
    UNTRUSTED_KEY,
    /** No checkpoint covers entries that should have one. */
    UNCOVERED,
    /** The entries after the last checkpoint span more time than heartbeats allow. */
    LONG_TAIL,
    /** The log holds only ops that wait for a group, and the service signs nothing for those. */
    NEVER_FOUNDED,
    /** A known checkpoint lies before a snapshot, and no files lead from the one to the other. */
    CHECKPOINT_TOO_EARLY,
    /** The log may be sound, but runs under rules that this release lacks. */
    NEWER_RULES
  }

  private final Fault fault;
  private final long sequence;
  private final String problem;
  private final transient @Nullable FramePlace place;

  public BadLogException(long sequence, String problem) {
    this(Fault.BROKEN, sequence, problem);
  }

  public BadLogException(Fault fault, long sequence, String problem) {
    this(fault, sequence, problem, null);
  }

  private BadLogException(Fault fault, long sequence, String problem, @Nullable FramePlace place) {
    super("entry " + sequence + (place == null ? "" : " (" + place + ")") + ": " + problem);
    this.fault = fault;
    this.sequence = sequence;
    this.problem = problem;
    this.place = place;
  }

  /** Returns the same finding, with the place in a file where it was made. */
  public BadLogException at(FramePlace where) {
    return new BadLogException(fault, sequence, problem, where);
  }

  public Fault fault() {
    return fault;
  }

  /** Returns the first entry that cannot be relied on. */
  public long sequence() {
    return sequence;
  }

  public Optional<FramePlace> place() {
    return Optional.ofNullable(place);
  }
}
