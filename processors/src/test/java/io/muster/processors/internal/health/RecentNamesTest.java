package io.muster.processors.internal.health;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RecentNamesTest {
  private final RecentNames names = new RecentNames();

  @Test
  void workersThatShareAKeyAddUp_andOnlyTheLatestOutlastsItsClaim() {
    names.add(List.of("mail", "gpu.*"), 1_000, 90_000);
    names.add(List.of("cpu"), 2_000, 90_000);
    names.add(List.of(), 3_000, 0);

    assertThat(names.at(91_000)).containsExactly("cpu", "gpu.*", "mail");
    assertThat(names.at(900_000)).containsExactly("cpu");
    assertThat(names.lacksSomeAt(2_000)).isFalse();
  }

  @Test
  void aKeyCannotMakeTheServiceKeepMuch() {
    names.add(IntStream.range(0, 256).mapToObj(Integer::toString).toList(), 1_000, 0);
    assertThat(names.at(1_000)).hasSize(32);
    assertThat(names.lacksSomeAt(1_000)).isTrue();

    for (char letter = 'a'; letter <= 'z'; letter++) {
      names.add(List.of(String.valueOf(letter).repeat(255), "x".repeat(100_000)), 2_000, 0);
    }
    assertThat(names.at(2_000)).hasSize(4).allMatch(name -> name.length() == 255);

    names.add(List.of("k"), 100_000, 0);
    assertThat(names.at(100_000)).containsExactly("k");
    assertThat(names.lacksSomeAt(100_000)).isFalse();
  }
}
