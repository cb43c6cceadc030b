package io.muster.server.internal.console;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.Pairing;
import org.junit.jupiter.api.Test;

class PairingsTest {
  private static final Pairing WAITING = Pairing.newBuilder().setWaiting(true).build();
  private static final Pairing NOBODY = Pairing.getDefaultInstance();

  private final Pairings pairings = new Pairings();

  @Test
  void theFirstKeyStands_andOnlyTheCommandAddsTokens() {
    pairings.exchange("a", "p", WAITING, 0);
    pairings.exchange("a", "p", offer("first").toBuilder().addTokens("its own").build(), 1);

    assertThat(pairings.exchange("a", "p", offer("second"), 2).getKey()).isEqualTo("first");
    assertThat(pairings.exchange("a", "p", WAITING, 3))
        .isEqualTo(WAITING.toBuilder().setKey("first").build());
  }

  @Test
  void aGrantComesBackAfterTheServiceHasLostIt() {
    Pairing grant = WAITING.toBuilder().setKey("first").addTokens("token").build();
    pairings.exchange("a", "p", WAITING, 0);
    pairings.exchange("a", "p", offer("second"), 1);

    pairings.exchange("a", "p", grant, 2);

    assertThat(pairings.exchange("a", "p", offer("first"), 3)).isEqualTo(grant);
  }

  @Test
  void nothingIsKeptUnlessACommandWaits() {
    assertThat(pairings.exchange("a", "p", offer("early"), 0)).isEqualTo(NOBODY);
    assertThat(pairings.exchange("a", "p", WAITING, 1)).isEqualTo(WAITING);
    assertThat(pairings.exchange("a", "p", offer("late"), Pairings.FORGOTTEN_AFTER_MS + 2))
        .isEqualTo(NOBODY);
  }

  @Test
  void anAccountCrowdsOutOnlyItsOwnPairings() {
    pairings.exchange("a", "p", WAITING, 0);
    for (int n = 0; n <= Pairings.MOST_PER_ACCOUNT; n++)
      pairings.exchange("b", "p" + n, WAITING, 0);

    assertThat(pairings.exchange("b", "p0", offer("k"), 1)).isEqualTo(NOBODY);
    assertThat(pairings.exchange("b", "p1", offer("k"), 1).getWaiting()).isTrue();
    assertThat(pairings.exchange("a", "p", offer("k"), 1).getWaiting()).isTrue();
  }

  private static Pairing offer(String key) {
    return Pairing.newBuilder().setKey(key).build();
  }
}
