package io.muster.cli.internal.input;

import static com.google.gson.JsonParser.parseString;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonPrimitive;
import io.muster.cli.internal.failure.CommandException;
import io.muster.ops.internal.text.Text;
import java.io.IOException;
import java.util.function.Consumer;

/** Reads JSON objects that follow each other or stand in arrays, however they are laid out. */
final class JsonRecords {
  private final TextLines lines;
  private final JsonParser parser;
  private final Consumer<JsonFields> each;

  private JsonRecords(TextLines lines, JsonParser parser, Consumer<JsonFields> each) {
    this.lines = lines;
    this.parser = parser;
    this.each = each;
  }

  static void read(TextLines lines, Consumer<JsonFields> each) throws IOException {
    try (JsonParser parser =
        new JsonFactory().createParser(lines.from(0, line -> line.isBlank() ? "" : line))) {
      new JsonRecords(lines, parser, each).readAll();
    }
  }

  private void readAll() throws IOException {
    try {
      boolean arrays = parser.nextToken() == JsonToken.START_ARRAY;
      for (; parser.hasCurrentToken(); parser.nextToken()) {
        if (arrays && parser.hasToken(JsonToken.START_ARRAY)) {
          for (int item = 1; parser.nextToken() != JsonToken.END_ARRAY; item++) {
            readRecord(place() + "item " + item + ": ");
          }
        } else {
          readRecord(place());
        }
      }
    } catch (JsonProcessingException e) {
      JsonLocation at = parser.currentLocation();
      // At the end of the file the parser is past the last line feed.
      throw malformed(lines.place(at.getLineNr() - (isEnd(e) ? 1 : 0)), e);
    }
  }

  private void readRecord(String place) throws IOException {
    if (!parser.hasToken(JsonToken.START_OBJECT)) {
      throw CommandException.badInput(
          place + "this is not one JSON object; write objects one after another, or in an array");
    }
    JsonObject object = new JsonObject();
    try {
      for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
        if (object.has(name)) {
          throw CommandException.badInput(place + Text.quoted(name) + " is given twice; keep one");
        }
        object.add(name, value(parser.nextToken()));
      }
    } catch (JsonProcessingException e) {
      throw malformed(place, e);
    }
    each.accept(new JsonFields(object, place, false));
  }

  /** A number keeps its spelling, since it may be an id or part of a payload. */
  private JsonElement value(JsonToken first) throws IOException {
    if (first == JsonToken.START_OBJECT) {
      JsonObject object = new JsonObject();
      for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
        object.add(name, value(parser.nextToken()));
      }
      return object;
    }
    if (first == JsonToken.START_ARRAY) {
      JsonArray array = new JsonArray();
      while (parser.nextToken() != JsonToken.END_ARRAY) array.add(value(parser.currentToken()));
      return array;
    }
    return first == JsonToken.VALUE_STRING
        ? new JsonPrimitive(parser.getText())
        : parseString(parser.getText());
  }

  private String place() {
    return lines.place(parser.currentTokenLocation().getLineNr());
  }

  private CommandException malformed(String place, JsonProcessingException e) {
    JsonLocation at = parser.currentLocation();
    // The parser's asides are about its own settings.
    String cause =
        isEnd(e)
            ? "the file ends before a closing bracket or quote; add it, or fetch the file again"
            : "near line %d, column %d: %s"
                .formatted(
                    at.getLineNr(),
                    at.getColumnNr(),
                    e.getOriginalMessage()
                        .replaceAll("( \\([^(]*(Source:|Feature |from `)|: enable `).*", ""));
    return CommandException.badInput(place + "this is not one JSON object; " + cause);
  }

  private static boolean isEnd(JsonProcessingException e) {
    return e.getOriginalMessage().startsWith("Unexpected end-of-input");
  }
}
