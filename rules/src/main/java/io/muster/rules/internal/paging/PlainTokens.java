package io.muster.rules.internal.paging;

import java.util.Base64;

/** A token is its position, in base64. Every release reads these, under any service key. */
public final class PlainTokens implements PageTokens {
  @Override
  public byte[] read(String token, Position form) {
    byte[] position = Base64.getUrlDecoder().decode(token);
    if (form.fits(position)) return position;
    throw new IllegalArgumentException("the page token holds no position of the form " + form);
  }

  @Override
  public String atShownRow(byte[] position, Position form) {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(position);
  }

  @Override
  public String atSkippedRow(byte[] position, byte[] afterShown, Position form) {
    return atShownRow(position, form);
  }
}
