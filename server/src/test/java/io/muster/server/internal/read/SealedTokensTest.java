package io.muster.server.internal.read;

import static io.muster.rules.internal.paging.Position.NAME;
import static io.muster.rules.internal.paging.Position.ORDER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.muster.ops.SigningKey;
import io.muster.rules.internal.paging.PlainTokens;
import io.muster.rules.internal.store.Tuple;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class SealedTokensTest {
  private static final SigningKey OLD = SigningKey.generate();
  private static final SigningKey NEW = SigningKey.generate();
  private static final byte[] HIDDEN = Tuple.of("secret");
  private static final byte[] AFTER_SHOWN = Tuple.after(Tuple.of("mine"));

  private final String token = under(OLD).atSkippedRow(HIDDEN, AFTER_SHOWN, NAME);

  @Test
  void anotherInstanceWithTheKeyOpensIt() {
    assertThat(under(OLD).read(token, NAME)).isEqualTo(HIDDEN);
  }

  @Test
  void itsLengthAndItsTextTellNothingOfThePosition() {
    for (byte[] position : List.of(HIDDEN, Tuple.of("x"), Tuple.of("é".repeat(400)))) {
      assertThat(under(OLD).atSkippedRow(position, AFTER_SHOWN, NAME))
          .hasSameSizeAs(token)
          .isNotEqualTo(token);
    }
  }

  @Test
  void afterARotationTheListingGoesOnFromTheLastRowShown() {
    SealedTokens emptyPage = under(OLD);
    emptyPage.read(token, NAME);
    String later = emptyPage.atSkippedRow(Tuple.of("top-secret"), Tuple.EMPTY, NAME);

    assertThat(under(NEW).read(token, NAME)).isEqualTo(AFTER_SHOWN);
    assertThat(under(NEW).read(later, NAME)).isEqualTo(AFTER_SHOWN);
    assertThatThrownBy(() -> under(NEW).read(under(OLD).atShownRow(Tuple.of(7), ORDER), ORDER))
        .hasMessageContaining("rotated; start without it");
  }

  @Test
  void itIsGoodOnlyAsGivenAndForItsOwnQuery() {
    SealedTokens otherQuery = new SealedTokens(seal(OLD), "another", true, false);
    assertThatIllegalArgumentException().isThrownBy(() -> otherQuery.read(token, NAME));
    for (int at = 0; at < token.length(); at += 37) {
      String changed =
          token.substring(0, at) + (token.charAt(at) == 'A' ? 'z' : 'A') + token.substring(at + 1);
      String cut = token.substring(0, at + 1);
      assertThatIllegalArgumentException().isThrownBy(() -> under(OLD).read(changed, NAME));
      assertThatIllegalArgumentException().isThrownBy(() -> under(OLD).read(cut, NAME));
    }
  }

  @Test
  void aPlainOrderIsAcceptedOnlyIfItMayBeOldOrNothingIsHidden() {
    String plain = new PlainTokens().atShownRow(Tuple.of(7), ORDER);

    assertThatIllegalArgumentException().isThrownBy(() -> under(OLD).read(plain, ORDER));
    assertThat(new SealedTokens(seal(OLD), "", true, true).read(plain, ORDER))
        .isEqualTo(Tuple.of(7));
    assertThat(new SealedTokens(seal(OLD), "", false, false).read(plain, ORDER))
        .isEqualTo(Tuple.of(7));
  }

  private static SealedTokens under(SigningKey key) {
    return new SealedTokens(seal(key), "query", true, false);
  }

  private static TokenSeal seal(SigningKey key) {
    return new TokenSeal(key, Set.of(OLD.did(), NEW.did()));
  }
}
