package io.muster.ops.internal.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TextTest {
  private static final String MIXED = "aé€😀\uFFFDz";

  @ParameterizedTest
  @CsvSource({"0,''", "1,a", "2,a", "3,aé", "5,aé", "6,aé€", "9,aé€", "10,aé€😀", "14," + MIXED})
  void cutsOnACharacterBoundary(int maxBytes, String expected) {
    assertThat(Text.cut(MIXED, maxBytes)).isEqualTo(expected);
  }

  @Test
  void ordersAsUtf8BytesDo() {
    List<String> texts = List.of("", "a", "aa", "é", "\uFFFD", "😀", "😀a");

    assertThat(texts).isSortedAccordingTo(Text.UTF8_ORDER);
    assertThat(texts)
        .map(text -> text.getBytes(UTF_8))
        .isSortedAccordingTo(Arrays::compareUnsigned);
  }

  @Test
  void ordersByCodePoint_evenWithHalvesOfSurrogatePairs() {
    List<String> pieces = List.of("", "a", "\uD83D", "\uD83E", "\uDE00", "\uDE01", "\uFFFD");
    List<String> pairs = pieces.stream().flatMap(a -> pieces.stream().map(a::concat)).toList();
    List<String> texts = pairs.stream().flatMap(a -> pieces.stream().map(a::concat)).toList();

    for (String a : texts) {
      for (String b : texts) {
        int expected = Arrays.compare(a.codePoints().toArray(), b.codePoints().toArray());
        assertThat(Integer.signum(Text.UTF8_ORDER.compare(a, b)))
            .isEqualTo(Integer.signum(expected));
      }
    }
  }

  @Test
  void quotesAtMostTheLongestName() {
    assertThat(Text.quoted("x".repeat(300))).isEqualTo('"' + "x".repeat(255) + "...\"");
  }
}
