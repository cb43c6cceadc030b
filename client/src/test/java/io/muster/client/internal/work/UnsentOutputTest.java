package io.muster.client.internal.work;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.Job;
import io.muster.proto.LogWrite;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UnsentOutputTest {
  private final AtomicLong weight = new AtomicLong();
  private final UnsentOutput output = new UnsentOutput(Job.getDefaultInstance(), weight);
  private final Random random = new Random(18);

  @ParameterizedTest
  @ValueSource(ints = {8_191, 8_192, 8_193, 9_215, 9_216, 9_217, 10_240, 500_000})
  void aLongLineKeepsItsFirst8KibAndItsLastOne(int length) {
    String line = letters(length);
    int cut = length - 9_216;
    String kept =
        cut <= 0 ? line : line.substring(0, 8_192) + "[" + cut + "]" + line.substring(8_192 + cut);

    write(output, "a\n" + line + "\r" + line + "\nb\n" + line);
    output.close();
    write(output, "too late");

    assertThat(text(output)).isEqualTo("a\n" + kept + "\r" + kept + "\nb\n" + kept);
  }

  @Test
  void whileNothingIsSentItKeepsTheStartAndTheEnd() {
    String all =
        Stream.generate(() -> letters(70) + "\n").limit(30_000).collect(Collectors.joining());

    write(output, all);

    String[] kept = text(output).split("[\\[\\]]", -1);
    assertThat(kept).hasSize(3);
    assertThat(all).startsWith(kept[0]).endsWith(kept[2]);
    assertThat(kept[0]).hasSize(32 << 10);
    assertThat(kept[2].length()).isBetween(200_000, 224 << 10);
    assertThat(kept[0].length() + Integer.parseInt(kept[1]) + kept[2].length())
        .isEqualTo(all.length());
  }

  @Test
  void whatIsWrittenDuringASendStaysForTheNext() {
    write(output, "sent");
    long sent = output.pieces().get(0).getOffset();
    write(output, "next");

    output.forget(sent);

    assertThat(text(output)).isEqualTo("[4]next");
    output.forget(4);
    assertThat(output.isEmpty()).isTrue();
    assertThat(weight).hasValue(0);
  }

  @Test
  void inAWorkerThatHoldsTooMuchItKeepsOnlyItsLastLines() {
    weight.set(UnsentOutput.WORKER_BYTES + 1);

    write(output, "line\n".repeat(100_000) + "the error\n");

    assertThat(text(output)).hasSizeBetween(4_096, 8_300).endsWith("the error\n");
  }

  private String letters(int count) {
    return random
        .ints(count, 'a', 'z')
        .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
        .toString();
  }

  private void write(UnsentOutput to, String text) {
    byte[] bytes = text.getBytes(UTF_8);
    for (int at = 0; at < bytes.length; ) {
      int length = Math.min(bytes.length - at, 1 + random.nextInt(1 << random.nextInt(15)));
      to.write(bytes, at, length);
      at += length;
    }
  }

  /** Has the size of each cut in brackets. */
  private static String text(UnsentOutput output) {
    StringBuilder text = new StringBuilder();
    long end = 0;
    for (LogWrite piece : output.pieces()) {
      if (piece.getOffset() != end) text.append('[').append(piece.getOffset() - end).append(']');
      text.append(piece.getData().toStringUtf8());
      end = piece.getOffset() + piece.getData().size();
    }
    return text.toString();
  }
}
