package io.muster.rules.internal.refusal;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.Receipt;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class RefusalTest {
  /** Each line has a code, its reason and its words in 0.1.0. Never edit the file. */
  @Test
  void version1KeepsEveryWordThatItCanChain() throws IOException {
    List<String> lines = Files.readAllLines(Path.of("src/test/resources/version-1-refusals.txt"));

    assertThat(lines).isNotEmpty();
    for (String line : lines) {
      Refusal refusal = Refusal.valueOf(line.substring(0, line.indexOf(' ')));
      var chained = RefusalWords.asWords(refusal.of("A", "B", "C", "D"));
      assertThat(refusal + " " + chained.getReason() + " " + chained.getDetail()).isEqualTo(line);
    }
  }

  @Test
  void wordsFitTheRoomThatAnEntryLeavesForThem() {
    for (Refusal refusal : Refusal.values()) {
      String text = "x".repeat(5_000);
      Receipt bare =
          Receipt.newBuilder()
              .addOutcomes(RefusalWords.asCode(refusal.of(text, text, text, text)))
              .build();

      assertThat(RefusalWords.added(bare).getSerializedSize())
          .isLessThanOrEqualTo(bare.getSerializedSize() + RefusalWords.roomFor(bare));
      assertThat(refusal.of().getDetail().length()).as(refusal.name()).isLessThan(240);
    }
  }

  @Test
  void aValueStaysText() {
    assertThat(Refusal.NOT_THE_HOLDER.of("%s%q", "%").getDetail())
        .isEqualTo("job \"%s%q\" is held by %");
  }
}
