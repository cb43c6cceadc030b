package io.muster.server.internal.read;

import io.muster.rules.internal.paging.PageTokens;
import io.muster.rules.internal.paging.PlainTokens;
import io.muster.rules.internal.paging.Position;
import io.muster.rules.internal.store.Tuple;
import io.muster.server.internal.http.ApiException;

/**
 * The page tokens of one request. A position that would tell its reader of hidden rows is sealed,
 * and any other is plain.
 *
 * <p>A sealed token is {@code 1.KEY.SEALED.FALLBACK}. The fallback is the plain token for just past
 * the last row that was shown. An instance with another service key goes on from there, which
 * repeats only the skipping. An older release refuses the dots.
 */
final class SealedTokens implements PageTokens {
  private static final String VERSION = "1";

  private final PageTokens plain = new PlainTokens();
  private final TokenSeal seal;
  private final String purpose;
  private final boolean narrowed;
  private final boolean mayBeOld;
  private String fallback = "";

  /**
   * @param purpose the reader and its query, for which alone a sealed token is good
   * @param narrowed something may be hidden from the reader
   * @param mayBeOld the page before may have come from a release that seals nothing
   */
  SealedTokens(TokenSeal seal, String purpose, boolean narrowed, boolean mayBeOld) {
    this.seal = seal;
    this.purpose = purpose;
    this.narrowed = narrowed;
    this.mayBeOld = mayBeOld;
  }

  @Override
  public byte[] read(String token, Position form) {
    String[] parts = token.split("\\.", -1);
    if (parts.length == 1) {
      // By making up such tokens, a reader could search for the number that the seal hides.
      if (narrowed && form.countsHiddenRows() && !(mayBeOld && form.isInFirstRelease())) {
        throw new IllegalArgumentException("the token must be sealed");
      }
      fallback = token;
      return plain.read(token, form);
    }
    if (parts.length != 4 || !parts[0].equals(VERSION) || !seal.trusts(parts[1])) {
      throw new IllegalArgumentException("the token was not sealed by this service");
    }
    fallback = parts[3];
    if (parts[1].equals(seal.keyId())) return seal.open(parts[2], fallback + '.' + purpose);
    if (form.countsHiddenRows()) {
      throw ApiException.badRequest(
          "page_token is from before the service's key was rotated; start without it");
    }
    return fallback.isEmpty() ? Tuple.EMPTY : plain.read(fallback, form);
  }

  @Override
  public String atShownRow(byte[] position, Position form) {
    return narrowed && form.countsHiddenRows()
        ? sealed(position, "")
        : plain.atShownRow(position, form);
  }

  @Override
  public String atSkippedRow(byte[] position, byte[] afterShown, Position form) {
    if (!narrowed || form.countsHiddenRows()) return atShownRow(position, form);
    return sealed(position, afterShown.length == 0 ? fallback : plain.atShownRow(afterShown, form));
  }

  private String sealed(byte[] position, String fallback) {
    String text = seal.close(position, fallback + '.' + purpose);
    return String.join(".", VERSION, seal.keyId(), text, fallback);
  }
}
