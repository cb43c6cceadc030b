package io.muster.ops.internal.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TextFileTest {
  // In UTF-16 the last two letters hold the bytes of a line feed and a carriage return.
  private static final List<String> LINES = List.of("{\"a\":1}", "", "  Zoë 😀 \u010a\u0d0a");

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void readsTheSameLinesWhateverTheMarkAndEndings(String charset) throws IOException {
    for (String mark : List.of("", "\uFEFF")) {
      for (String ending : List.of("\n", "\r\n", "\r")) {
        for (String last : List.of("", ending)) {
          String text = mark + String.join(ending, LINES) + last;

          assertThat(lines(text.getBytes(Charset.forName(charset)))).isEqualTo(LINES);
        }
      }
    }
  }

  @Test
  void dropsTheMarksOfFilesThatWereJoined() throws IOException {
    assertThat(lines("\uFEFFa\n\uFEFFb\n".getBytes(UTF_8))).containsExactly("a", "b");
  }

  @Test
  void anEmptyFileHasNoLines() throws IOException {
    assertThat(lines(new byte[0])).isEmpty();
  }

  @Test
  void bytesThatAreNotTextAreAnErrorThatNamesTheLine() {
    assertThatThrownBy(() -> lines("one\ncafé\n".getBytes(ISO_8859_1)))
        .hasMessage("jobs.jsonl:2: the line is not valid UTF-8; save the file as UTF-8");
  }

  @Test
  void aMissingFileAFolderAndALongFileEachSayWhatIsWrong() throws IOException {
    Path large = Files.writeString(folder.resolve("large"), "x".repeat(11));

    assertThatThrownBy(() -> TextFile.read(folder.resolve("absent"), 10))
        .hasMessageEndingWith("absent does not exist; check the path");
    assertThatThrownBy(() -> TextFile.read(folder, 10)).hasMessageContaining("is a folder");
    assertThatThrownBy(() -> TextFile.read(large, 10)).hasMessageContaining("limit of 10");
  }

  private static List<String> lines(byte[] bytes) throws IOException {
    List<String> lines = new ArrayList<>();
    try (TextFile file = new TextFile(new ByteArrayInputStream(bytes), "jobs.jsonl")) {
      for (String line = file.readLine(); line != null; line = file.readLine()) lines.add(line);
    }
    return lines;
  }
}
