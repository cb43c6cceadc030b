package io.muster.cli.internal.input;

import io.muster.ops.internal.text.TextFile;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A user's file as a parser reads it, once its first lines have told which parser that is. */
final class TextLines {
  private final TextFile file;
  private final List<String> ahead = new ArrayList<>();

  TextLines(TextFile file) {
    this.file = file;
  }

  /** Returns the line with this index, or null after the last. Call it before {@link #from}. */
  @Nullable String peek(int index) throws IOException {
    while (ahead.size() <= index) {
      String line = file.readLine();
      if (line == null) return null;
      ahead.add(line);
    }
    return ahead.get(index);
  }

  /** Returns the index of the first line that is not blank, or of the end. */
  int firstWritten() throws IOException {
    int index = 0;
    for (String line = peek(0); line != null && line.isBlank(); line = peek(index)) index++;
    return index;
  }

  /** Returns what starts a message about a line, which is numbered from 1. */
  String place(long number) {
    return file.name() + ":" + number + ": ";
  }

  /** Returns the text from a line on, with each line edited and ended by a line feed. */
  Reader from(int firstIndex, UnaryOperator<String> edit) {
    return new Reader() {
      private int index = firstIndex;
      private String line = "";
      private int at;

      @Override
      public int read(char[] into, int offset, int most) throws IOException {
        if (at == line.length()) {
          String next = index < ahead.size() ? ahead.get(index++) : file.readLine();
          if (next == null) return -1;
          line = edit.apply(next) + "\n";
          at = 0;
        }
        int count = Math.min(most, line.length() - at);
        line.getChars(at, at + count, into, offset);
        at += count;
        return count;
      }

      @Override
      public void close() {}
    };
  }
}
