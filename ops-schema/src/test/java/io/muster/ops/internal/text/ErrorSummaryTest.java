package io.muster.ops.internal.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ErrorSummaryTest {
  private static final String MARK = ">>> ";

  /** An entry of failures.txt: a title, then output in which the wanted line is marked. */
  record Sample(String title, String output, String line) {
    @Override
    public String toString() {
      return title;
    }
  }

  static List<Sample> samples() throws IOException {
    try (InputStream file = ErrorSummaryTest.class.getResourceAsStream("failures.txt")) {
      return Stream.of(new String(file.readAllBytes(), UTF_8).split("(?m)^=== ", -1))
          .skip(1)
          .map(ErrorSummaryTest::sample)
          .toList();
    }
  }

  @ParameterizedTest
  @MethodSource("samples")
  void namesTheErrorInAProgramsOutput(Sample sample) {
    for (String prefix : List.of("exit code 1: ", "exit code 1\n", "exit code 1: starting\n")) {
      assertThat(ErrorSummary.of(prefix + sample.output())).isEqualTo(sample.line());
      assertThat(ErrorSummary.of(prefix + sample.output().replace("\n", "\r\n")))
          .isEqualTo(sample.line());
    }
  }

  @ParameterizedTest
  @MethodSource("samples")
  void aCutKeepsThatLineWhereverItIs(Sample sample) {
    Random random = new Random(18);
    for (int i = 0; i < 10; i++) {
      String before = "étape suivante\n".repeat(random.nextInt(400));
      String frames = sample.output().contains("at ") ? "\tat a.B.c(B.java:1)\n" : "\n";
      String detail = "exit code 2: " + before + sample.output() + frames.repeat(i * 40) + "\n";

      String shorter = ErrorSummary.shorten(detail, 2048);

      assertThat(shorter.getBytes(UTF_8).length).isLessThanOrEqualTo(2048);
      assertThat(shorter).startsWith("exit code 2: ");
      assertThat(ErrorSummary.of(shorter)).isEqualTo(sample.line());
    }
  }

  @Test
  void aCutTracebackKeepsItsStartAndItsLastLine() {
    String frames = "  File \"a.py\", line 2, in f\n    f()\n".repeat(500);
    String start = "Traceback (most recent call last):\n";

    assertThat(ErrorSummary.shorten(start + frames + "KeyError: 'x'", 4096))
        .hasSizeLessThanOrEqualTo(4096)
        .startsWith(start)
        .contains("[...]")
        .endsWith("KeyError: 'x'");
    String wordy = start + frames + "ValueError: no\n" + "row\n".repeat(5_000);
    assertThat(ErrorSummary.of(ErrorSummary.shorten(wordy, 4096))).isEqualTo("ValueError: no");
  }

  @Test
  void oneLongLineKeepsBothEnds() {
    assertThat(ErrorSummary.shorten("exit code 1: a" + "€".repeat(9_000) + "z", 4096))
        .startsWith("exit code 1: a€")
        .contains("€ [...] €")
        .endsWith("€z");
  }

  @Test
  void aHandlersOwnWordsAreSummedUpByTheirFirstLine() {
    assertThat(ErrorSummary.of("\nbad input\nsee field x")).isEqualTo("bad input");
    assertThat(ErrorSummary.of("exit code 3: broke\n")).isEqualTo("exit code 3: broke");
    assertThat(ErrorSummary.of("exit code 3")).isEqualTo("exit code 3");
    assertThat(ErrorSummary.of(" \n")).isEmpty();
    assertThat(ErrorSummary.of("x".repeat(100_000))).hasSize(200);
    assertThat(ErrorSummary.wholeLine("x".repeat(999) + "\nmore")).hasSize(999);
  }

  @Test
  void coloursDoNotHideTheLine() {
    assertThat(ErrorSummary.of("exit code 1\n\033[1;31merror\033[0m: no\nbye"))
        .isEqualTo("error: no");
  }

  private static Sample sample(String entry) {
    String output = entry.substring(entry.indexOf('\n') + 1);
    String line = output.substring(output.indexOf(MARK) + MARK.length()).lines().findFirst().get();
    return new Sample(entry.lines().findFirst().get(), output.replace(MARK, ""), line);
  }
}
