package io.muster.rules.internal.step;

/**
 * What work costs, in units of about a microsecond. Effort also counts looking, which makes no
 * change and would otherwise be free. From version 2 on it decides where a step stops, so these
 * numbers, and the places that count them, are part of the rules.
 */
public final class Effort {
  /** One search of an index, or one question to a key's rights. */
  public static final int LOOK = 1;

  /** Fetching and decoding a stored value. */
  public static final int READ = 4;

  /** A change, with the writes behind it. */
  public static final int CHANGE = 10;

  /** Finding the next run of a cron expression. */
  public static final int CRON = 500;

  /** Checking a token, and each character of it. */
  public static final int TOKEN = 100;

  public static final int TOKEN_CHAR = 2;

  /** The bytes that are copied or hashed for one unit. */
  public static final int BYTES_PER_UNIT = 256;

  /** What each part of a step may spend: timers, released ops, reviews, dispatch, retention. */
  public static final int PART_OF_STEP = 60_000;

  /** Past this, an op's remaining actions are refused. */
  public static final int OP = 150_000;

  private Effort() {}
}
