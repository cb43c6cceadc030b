package io.muster.rules.internal.paging;

/** Turns positions in a listing into page tokens, and back. */
public interface PageTokens {
  /** Throws {@link IllegalArgumentException} if the token holds no position of that form. */
  byte[] read(String token, Position form);

  /** Returns the token for a page that starts with a row that its reader may see. */
  String atShownRow(byte[] position, Position form);

  /**
   * Returns the token for a page that starts at a row that may be hidden.
   *
   * @param afterShown the position just past the last row of this page, or empty if it has none
   */
  String atSkippedRow(byte[] position, byte[] afterShown, Position form);
}
