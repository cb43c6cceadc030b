package io.muster.cli.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import io.muster.ops.internal.text.Keywords;
import io.muster.ops.internal.text.Text;
import java.math.BigDecimal;
import java.util.Base64;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine.TypeConversionException;

/**
 * One object from a user's file. A field of the wrong type is an IllegalArgumentException.
 *
 * @param place what starts a message about it: the file and line, or nothing
 * @param fromCells whether it is a row of a spreadsheet, whose numbers follow a locale
 */
public record JsonFields(JsonObject object, String place, boolean fromCells) {
  public static JsonFields none() {
    return new JsonFields(new JsonObject(), "", false);
  }

  /** Returns it with its fields spelled as these are. Any other would be lost, so is refused. */
  public JsonFields among(List<String> names) {
    if (names.containsAll(object.keySet())) return this;
    JsonObject spelled = new JsonObject();
    object
        .asMap()
        .forEach((name, value) -> spelled.add(fieldMeant(name, names, spelled.keySet()), value));
    return new JsonFields(spelled, place, fromCells);
  }

  public JsonFields without(List<String> names) {
    if (names.isEmpty()) return this;
    JsonObject rest = object.deepCopy();
    names.forEach(rest::remove);
    return new JsonFields(rest, place, fromCells);
  }

  static String fieldMeant(String typed, List<String> names, Collection<String> taken) {
    String name =
        Keywords.find(typed, names)
            .orElseThrow(
                () ->
                    new IllegalArgumentException(
                        Text.quoted(typed)
                            + " is not a field here; use "
                            + String.join(", ", names)));
    if (!taken.contains(name)) return name;
    throw new IllegalArgumentException(Text.quoted(name) + " is given twice; keep one");
  }

  /** Returns a field's value. A null counts as left out. */
  public Optional<JsonElement> value(String name) {
    return Optional.ofNullable(object.get(name)).filter(value -> !value.isJsonNull());
  }

  public JsonElement required(String name) {
    return value(name).orElseThrow(() -> missing(name));
  }

  /** Returns a string, or a number as it was written. */
  public Optional<String> text(String name) {
    return value(name).map(value -> textOf(name, value));
  }

  public String requiredText(String name) {
    return text(name).orElseThrow(() -> missing(name));
  }

  public List<String> texts(String name) {
    JsonElement value = value(name).orElseGet(JsonArray::new);
    if (!value.isJsonArray()) throw wrong(name, "a list, as in [\"a\"]");
    return value.getAsJsonArray().asList().stream().map(item -> textOf(name, item)).toList();
  }

  /** Returns the text of a time or a number, which exports leave empty where there is none. */
  public Optional<String> filledIn(String name) {
    return text(name).filter(text -> !text.isBlank());
  }

  public Optional<Integer> integer(String name) {
    try {
      return filledIn(name)
          .map(
              text ->
                  isJsonNumber(text)
                      ? new BigDecimal(text).intValueExact()
                      : OptionTypes.integer(text));
    } catch (NumberFormatException | ArithmeticException | TypeConversionException e) {
      throw wrong(name, "a whole number such as 5 or 1000, not " + Text.quoted(requiredText(name)));
    }
  }

  public Optional<byte[]> base64(String name) {
    Optional<String> standard =
        text(name).map(t -> t.replaceAll("\\s", "").replace('-', '+').replace('_', '/'));
    try {
      return standard.map(Base64.getDecoder()::decode);
    } catch (IllegalArgumentException e) {
      throw wrong(name, "base64");
    }
  }

  public byte[] requiredBase64(String name) {
    return base64(name).orElseThrow(() -> missing(name));
  }

  /** In JSON a point is always the decimal one, so 1.000 is in no doubt. */
  private boolean isJsonNumber(String text) {
    return !fromCells && text.matches("[-+\\d.eE]+");
  }

  private static IllegalArgumentException missing(String name) {
    return new IllegalArgumentException(Text.quoted(name) + " is missing; add it");
  }

  private static String textOf(String name, JsonElement value) {
    if (!value.isJsonPrimitive() || value.getAsJsonPrimitive().isBoolean()) {
      throw wrong(name, "a string");
    }
    String text = value.getAsString();
    if (!UTF_8.newEncoder().canEncode(text))
      throw wrong(name, "text with no half of a surrogate pair");
    return text;
  }

  private static IllegalArgumentException wrong(String name, String expected) {
    return new IllegalArgumentException(Text.quoted(name) + " must be " + expected);
  }
}
