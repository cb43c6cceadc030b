package io.muster.rules.internal.paging;

import com.google.protobuf.MessageLite;
import io.muster.rules.internal.store.Tuple;

/**
 * Fills one page of a listing, within bounds on the rows that it shows and on those that it skips.
 * A full page goes on to the next row that would be shown, so skipped rows neither make a token nor
 * show in one, unless there are too many of them.
 */
public final class Pager {
  /** A scan may pass this many rows that were not asked for, and skip at least as many hidden. */
  public static final int SKIPPED_ROWS = 20_000;

  private static final int MOST_ROWS = 1_000;
  private static final int MOST_BYTES = 4 << 20;

  /** A larger row counts as several. */
  private static final int SKIPPED_ROW_BYTES = 1 << 10;

  private final String token;
  private final int limit;
  private final PageTokens tokens;
  private Position form = Position.NAME;
  private long skipsLeft;
  private long passesLeft;
  private int rows;
  private long bytes;
  private byte[] afterShown = Tuple.EMPTY;
  private String nextToken = "";

  /** Starts a page for a reader from whom nothing is hidden. */
  public Pager(String token, int limit) {
    this(token, limit, new PlainTokens(), SKIPPED_ROWS);
  }

  public Pager(String token, int limit, PageTokens tokens, int mostSkipped) {
    this.token = token;
    this.limit = limit <= 0 ? MOST_ROWS : Math.min(limit, MOST_ROWS);
    this.tokens = tokens;
    this.skipsLeft = mostSkipped;
    this.passesLeft = SKIPPED_ROWS;
  }

  /**
   * Returns the position at which the page starts, which is empty for the first.
   *
   * @throws IllegalArgumentException if the token is not one that such a listing gives
   */
  public byte[] start(Position form) {
    this.form = form;
    return token.isEmpty() ? Tuple.EMPTY : tokens.read(token, form);
  }

  /** Returns whether a row fits on this page. If not, the next page starts with it. */
  public boolean shows(byte[] position, MessageLite row) {
    if (rows == limit || bytes >= MOST_BYTES) {
      nextToken = tokens.atShownRow(position, form);
      return false;
    }
    rows++;
    bytes += row.getSerializedSize();
    afterShown = Tuple.after(position);
    return true;
  }

  /** Returns whether the scan may go on past a hidden row. */
  public boolean skips(byte[] position, int storedBytes) {
    if (skipsLeft <= 0) {
      nextToken = tokens.atSkippedRow(position, afterShown, form);
      return false;
    }
    skipsLeft -= 1 + storedBytes / SKIPPED_ROW_BYTES;
    return true;
  }

  /**
   * Returns whether the scan may go on past a visible row that was not asked for. These are counted
   * apart, or a reader could fill the bound with rows of its own and see if one more is hidden.
   */
  public boolean passes(byte[] position, int storedBytes) {
    if (passesLeft <= 0) {
      nextToken = tokens.atShownRow(position, form);
      return false;
    }
    passesLeft -= 1 + storedBytes / SKIPPED_ROW_BYTES;
    return true;
  }

  /** Counts work on a visible row as so many rows passed. */
  public void spend(int passedRows) {
    passesLeft -= passedRows;
  }

  /** Returns the token for the next page, or the empty text if the scan reached the end. */
  public String nextToken() {
    return nextToken;
  }
}
