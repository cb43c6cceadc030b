package io.muster.topology.internal.cluster;

/**
 * The result of one check.
 *
 * @param fix what to do about it; empty if all is well
 */
public record Finding(Level level, String subject, String detail, String fix) {
  /** How bad it is. The doctor fails on a problem, and most of them also stop a start. */
  public enum Level {
    OK,
    WARNING,
    PROBLEM
  }

  public static Finding ok(String subject, String detail) {
    return new Finding(Level.OK, subject, detail, "");
  }

  public static Finding warning(String subject, String detail, String fix) {
    return new Finding(Level.WARNING, subject, detail, fix);
  }

  public static Finding problem(String subject, String detail, String fix) {
    return new Finding(Level.PROBLEM, subject, detail, fix);
  }

  /** Returns it as no worse than a warning. */
  Finding softened() {
    return level == Level.PROBLEM ? warning(subject, detail, fix) : this;
  }

  public String sentence() {
    return subject + ": " + detail + (fix.isEmpty() ? "" : "; " + fix);
  }
}
