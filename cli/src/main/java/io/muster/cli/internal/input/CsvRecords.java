package io.muster.cli.internal.input;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.dataformat.csv.CsvFactory;
import com.fasterxml.jackson.dataformat.csv.CsvParser;
import com.fasterxml.jackson.dataformat.csv.CsvSchema;
import com.google.gson.JsonObject;
import io.muster.cli.internal.failure.CommandException;
import io.muster.ops.internal.text.Keywords;
import io.muster.ops.internal.text.Text;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads a table as spreadsheets save it. The header shows what stands between the cells. */
final class CsvRecords {
  private static final List<Character> SEPARATORS = List.of(',', ';', '\t', '|');
  private static final int MOST_TITLE_LINES = 20;

  /** The one field whose spaces are data. */
  private static final String PAYLOAD = "payload";

  private final TextLines lines;
  private final List<String> fields;
  private final int headerIndex;
  private final char separator;
  private final boolean padded;
  private long nextLine;

  private CsvRecords(TextLines lines, List<String> fields, int headerIndex, String header) {
    this.lines = lines;
    this.fields = fields;
    this.headerIndex = headerIndex;
    this.separator = separatorOf(header, fields);
    this.padded = header.contains(separator + " ");
    this.nextLine = headerIndex + 1L;
  }

  /** A title may stand above the header, if that names two fields and so is not mistaken. */
  static CsvRecords startingAtHeader(TextLines lines, List<String> fields, Consumer<String> notes)
      throws IOException {
    int first = lines.firstWritten();
    if (String.valueOf(lines.peek(first)).matches("(?i)\"?sep=.\"?")) first++;
    for (int index = first; index <= first + MOST_TITLE_LINES; index++) {
      String line = lines.peek(index);
      if (line == null) break;
      if (fieldsIn(line, separatorOf(line, fields), fields) < (index == first ? 1 : 2)) continue;
      if (index > first) {
        notes.accept(
            lines.place(index + 1) + "this is the header, and what is above it is left out");
      }
      return new CsvRecords(lines, fields, index, line);
    }
    throw CommandException.badInput(
        lines.place(first + 1)
            + "this is neither JSON nor the header of a CSV file; start with a row of names among "
            + String.join(", ", fields));
  }

  void read(Consumer<JsonFields> each) throws IOException {
    // Whoever types "id, payload" does not mean the space in "7, hello" either.
    CsvFactory factory =
        CsvFactory.builder().configure(CsvParser.Feature.TRIM_SPACES, padded).build();
    try (CsvParser parser = factory.createParser(lines.from(headerIndex, line -> line))) {
      parser.setSchema(CsvSchema.emptySchema().withColumnSeparator(separator));

      List<String> header = nextRow(parser);
      List<String> columns = columns(header);
      while (true) {
        String place = lines.place(nextLine);
        List<String> cells = nextRow(parser);
        if (cells.isEmpty()) return;
        // Files that were joined end to end repeat the header.
        boolean repeated = cells.size() > 1 && cells.equals(header);
        if (repeated || cells.stream().allMatch(cell -> Text.trimmed(cell).isEmpty())) continue;
        each.accept(new JsonFields(record(columns, cells, place), place, true));
      }
    }
  }

  /** Returns no cells after the last row. */
  private List<String> nextRow(CsvParser parser) throws IOException {
    List<String> cells = new ArrayList<>();
    try {
      if (parser.nextToken() == null) return cells;
      while (parser.nextToken() == JsonToken.VALUE_STRING) cells.add(parser.getText());
    } catch (JsonProcessingException e) {
      throw CommandException.badInput(
          lines.place(nextLine)
              + "cell %d starts with a quote and does not end with one; close it, and double the quotes inside it"
                  .formatted(cells.size() + 1));
    }
    nextLine += 1 + cells.stream().flatMapToInt(String::chars).filter(c -> c == '\n').count();
    return cells;
  }

  /** Returns each column's field, or the empty text for one with no name. */
  private List<String> columns(List<String> header) {
    List<String> columns = new ArrayList<>();
    for (String name : header) {
      try {
        columns.add(
            Text.trimmed(name).isEmpty() ? "" : JsonFields.fieldMeant(name, fields, columns));
      } catch (IllegalArgumentException e) {
        throw CommandException.badInput(
            lines.place(headerIndex + 1)
                + e.getMessage()
                + (Keywords.find(name, fields).isEmpty()
                    ? ", or leave the column out with --ignore"
                    : ""));
      }
    }
    return columns;
  }

  private static JsonObject record(List<String> columns, List<String> cells, String place) {
    JsonObject record = new JsonObject();
    for (int at = 0; at < cells.size(); at++) {
      String field = at < columns.size() ? columns.get(at) : "";
      String value = field.equals(PAYLOAD) ? cells.get(at) : Text.trimmed(cells.get(at));
      if (value.isEmpty()) continue;
      if (field.isEmpty()) {
        throw CommandException.badInput(
            place
                + "cell %d, %s, is under no heading; name its column, or put a cell that holds the separator in quotes"
                    .formatted(at + 1, Text.quoted(value)));
      }
      record.addProperty(field, value);
    }
    return record;
  }

  private static char separatorOf(String header, List<String> fields) {
    char best = SEPARATORS.get(0);
    for (char other : SEPARATORS) {
      if (fieldsIn(header, other, fields) > fieldsIn(header, best, fields)) best = other;
    }
    return best;
  }

  private static long fieldsIn(String line, char separator, List<String> fields) {
    return Stream.of(line.replace("\"", "").split(Pattern.quote(String.valueOf(separator)), -1))
        .filter(name -> Keywords.find(name, fields).isPresent())
        .count();
  }
}
