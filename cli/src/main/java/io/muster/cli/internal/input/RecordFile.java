package io.muster.cli.internal.input;

import io.muster.cli.internal.failure.CommandException;
import io.muster.ops.internal.text.TextFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import picocli.CommandLine.TypeConversionException;

/**
 * Reads a user's file of jobs or ops whole, so that nothing is done for a file with a bad record. A
 * conversion throws {@link IllegalArgumentException} to refuse one, and the error names its line.
 */
public final class RecordFile {
  private interface Format {
    void read(TextLines lines, Consumer<JsonFields> each) throws IOException;
  }

  private RecordFile() {}

  public static <T> List<T> readJson(TextFile file, Function<JsonFields, T> convert) {
    return read(file, JsonRecords::read, convert);
  }

  /** A file that does not start as JSON does is CSV, whose header names some of these fields. */
  public static <T> List<T> readJsonOrCsv(
      TextFile file, List<String> fields, Consumer<String> notes, Function<JsonFields, T> convert) {
    return read(
        file,
        (lines, each) -> {
          String first = lines.peek(lines.firstWritten());
          if (first == null || first.strip().startsWith("{") || first.strip().startsWith("[")) {
            JsonRecords.read(lines, each);
          } else {
            CsvRecords.startingAtHeader(lines, fields, notes).read(each);
          }
        },
        convert);
  }

  private static <T> List<T> read(TextFile file, Format format, Function<JsonFields, T> convert) {
    List<T> all = new ArrayList<>();
    try (file) {
      format.read(new TextLines(file), record -> all.add(converted(record, convert)));
    } catch (IOException e) {
      throw CommandException.badInput(e);
    }
    return all;
  }

  private static <T> T converted(JsonFields record, Function<JsonFields, T> convert) {
    try {
      return convert.apply(record);
    } catch (IllegalArgumentException | CommandException | TypeConversionException e) {
      throw CommandException.badInput(record.place() + e.getMessage());
    }
  }
}
