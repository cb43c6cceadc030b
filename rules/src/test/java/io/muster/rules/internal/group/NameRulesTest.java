package io.muster.rules.internal.group;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Locale;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class NameRulesTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "gpu-box.7",
        "Ada Lovelace",
        "ada@example.com",
        "O'Brien",
        "J. Doe",
        "José",
        "Nguyễn",
        "Мария",
        "сервер-gpu",
        "Ελένη",
        "山田 太郎",
        "サーバー",
        "김민준",
        "محمد",
        "דנה",
        "प्रिया",
        "สมชาย"
      })
  void peopleAndMachinesKeepTheirNames(String name) {
    assertThat(NameRules.check(name).getCode()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "'al\u200bice', MEMBER_NAME_MALFORMED",
    "'alice\u202e', MEMBER_NAME_MALFORMED",
    "'al\u00adice', MEMBER_NAME_MALFORMED",
    "'\u3164', MEMBER_NAME_MALFORMED",
    "'ａlice', MEMBER_NAME_MALFORMED",
    "'alice\u001b[2K', MEMBER_NAME_MALFORMED",
    "'alice\n', MEMBER_NAME_MALFORMED",
    "'alice ', MEMBER_NAME_MALFORMED",
    "'ada  l', MEMBER_NAME_MALFORMED",
    "--json, MEMBER_NAME_MALFORMED",
    "alice (z6Mk), MEMBER_NAME_MALFORMED",
    "did:key:z6MkhaXg, MEMBER_NAME_MALFORMED",
    "did.key.z6MkhaXg, MEMBER_NAME_LIKE_A_KEY",
    "z6MkhaXgBZDvotDkL5257faiztiGiC2QtKLGpbnnEGta2doK, MEMBER_NAME_LIKE_A_KEY",
    "\u0430lice, MEMBER_NAME_MIXES_ALPHABETS"
  })
  void whatCouldHideOrMisleadIsRefused(String name, String code) {
    assertThat(NameRules.check(name).getCode()).isEqualTo(code);
  }

  @Test
  void aNameHasAtMost64Characters() {
    assertThat(NameRules.check("山".repeat(64)).getCode()).isEmpty();
    assertThat(NameRules.check("a".repeat(65)).getCode()).isEqualTo("MEMBER_NAME_MALFORMED");
  }

  @ParameterizedTest
  @CsvSource({
    "alice, ALICE",
    "alice, aIice",
    "alice, a1ice",
    "bob, B0B",
    "Jose, José",
    "gpu-box, gpu_box",
    "modem, modern",
    "will, vvill",
    "coco, \u0441\u043e\u0441\u043e",
    "TOM, \u03a4\u039f\u039c",
    "ロ, 口"
  })
  void lookAlikesAreOneName(String one, String other) {
    assertThat(NameRules.check(other).getCode()).isEmpty();
    assertThat(NameRules.likeness(other)).isEqualTo(NameRules.likeness(one));
  }

  @ParameterizedTest
  @CsvSource({"gpu-1, gpu-2", "gpu-1-1, gpu-11", "ann, anna", "かき, がき"})
  void othersAreNot(String one, String other) {
    assertThat(NameRules.likeness(other)).isNotEqualTo(NameRules.likeness(one));
  }

  @Test
  void everyLetterIsAssigned_visible_andLikeItselfInTheOtherCase() {
    for (char letter = 0; letter < Character.MAX_VALUE; letter++) {
      String name = String.valueOf(letter);
      if (!NameRules.check(name).getCode().isEmpty()) continue;
      assertThat(name).matches("[\\p{L}\\p{M}\\d]");
      assertThat(NameRules.likeness(name.toUpperCase(Locale.ROOT)))
          .as(name)
          .isEqualTo(NameRules.likeness(name.toLowerCase(Locale.ROOT)));
    }
  }

  @Test
  void aClientPutsAccentsTogether() {
    assertThat(NameRules.composed(" Jose\u0301 ")).isEqualTo("José");
  }
}
