package io.muster.cli.internal.input;

import com.google.gson.JsonObject;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import com.google.gson.Strictness;
import com.google.gson.stream.JsonReader;
import com.google.gson.stream.JsonToken;
import io.muster.cli.internal.failure.CommandException;
import io.muster.ops.internal.text.Text;
import io.muster.ops.internal.text.TextFile;
import java.io.IOException;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.TypeConversionException;

/** Reads a user's file of one JSON object a line. Every error names the file and the line. */
public final class JsonLines {
  private JsonLines() {}

  /**
   * Converts every line that is not blank, so that nothing is done for a file with a bad line.
   *
   * @param convert throws {@link IllegalArgumentException} to refuse a line
   */
  public static <T> List<T> read(TextFile file, Function<JsonFields, T> convert) {
    List<T> all = new ArrayList<>();
    try (file) {
      for (String line = file.readLine(); line != null; line = file.readLine()) {
        if (line.isBlank()) continue;
        try {
          all.add(convert.apply(new JsonFields(parse(line))));
        } catch (IllegalArgumentException | CommandException | TypeConversionException e) {
          throw CommandException.badInput(file.position() + ": " + e.getMessage());
        }
      }
    } catch (IOException e) {
      throw CommandException.badInput(e);
    }
    return all;
  }

  private static JsonObject parse(String line) {
    try (JsonReader reader = new JsonReader(new StringReader(line))) {
      reader.setStrictness(Strictness.STRICT);
      JsonObject object = new JsonObject();
      reader.beginObject();
      while (reader.hasNext()) {
        String name = reader.nextName();
        if (object.has(name)) {
          throw new IllegalArgumentException(Text.quoted(name) + " is given twice; keep one");
        }
        object.add(name, JsonParser.parseReader(reader));
      }
      reader.endObject();
      if (reader.peek() != JsonToken.END_DOCUMENT) throw new IOException("more follows");
      return object;
    } catch (IOException | JsonParseException | IllegalStateException e) {
      Matcher column = Pattern.compile("column (\\d+)").matcher(String.valueOf(e.getMessage()));
      throw new IllegalArgumentException(
          "the line is not one JSON object"
              + (column.find() ? " (near column " + column.group(1) + ")" : "")
              + "; write each object whole on a line of its own",
          e);
    }
  }
}
