package io.muster.rules.internal.group;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.Capability;
import io.muster.proto.Capability.Ability;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class HeldKindsTest {
  private final Random random = new Random(1);

  @Test
  void itAnswersAsAScanOfEveryPrefixWould() {
    for (int round = 0; round < 5_000; round++) {
      List<String> prefixes = Stream.generate(this::name).limit(1 + random.nextInt(6)).toList();
      HeldKinds held =
          new HeldKinds(
              List.of(
                  Capability.newBuilder()
                      .setAbility(Ability.CLAIM)
                      .addAllKindPrefixes(prefixes)
                      .build()));
      String asked = name();

      assertThat(held.allows(Ability.CLAIM, asked))
          .isEqualTo(prefixes.stream().anyMatch(asked::startsWith));
      assertThat(held.allowsSome(Ability.CLAIM, asked))
          .isEqualTo(
              prefixes.stream().anyMatch(it -> asked.startsWith(it) || it.startsWith(asked)));
      assertThat(held.allowsSome(Ability.READ, asked)).isFalse();
    }
  }

  private String name() {
    StringBuilder name = new StringBuilder();
    random.ints(1 + random.nextInt(4), 0, 3).forEach(at -> name.append("ab.".charAt(at)));
    return name.toString();
  }
}
