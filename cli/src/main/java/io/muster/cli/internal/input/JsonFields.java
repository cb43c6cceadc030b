package io.muster.cli.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import io.muster.ops.internal.text.Text;
import java.math.BigDecimal;
import java.util.Base64;
import java.util.List;
import java.util.Optional;

/** One object from a user's file. A field of the wrong type is an IllegalArgumentException. */
public record JsonFields(JsonObject object) {
  public static JsonFields none() {
    return new JsonFields(new JsonObject());
  }

  /** Refuses any other field, since a misspelled one would otherwise be lost in silence. */
  public void allowOnly(List<String> names) {
    for (String name : object.keySet()) {
      if (!names.contains(name)) {
        throw new IllegalArgumentException(
            Text.quoted(name) + " is not a field here; use " + String.join(", ", names));
      }
    }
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

  public Optional<Integer> integer(String name) {
    try {
      return text(name).map(text -> new BigDecimal(text).intValueExact());
    } catch (NumberFormatException | ArithmeticException e) {
      throw wrong(name, "a whole number");
    }
  }

  public Optional<byte[]> base64(String name) {
    Optional<String> standard = text(name).map(t -> t.replace('-', '+').replace('_', '/'));
    try {
      return standard.map(Base64.getDecoder()::decode);
    } catch (IllegalArgumentException e) {
      throw wrong(name, "base64");
    }
  }

  public byte[] requiredBase64(String name) {
    return base64(name).orElseThrow(() -> missing(name));
  }

  private static IllegalArgumentException missing(String name) {
    return new IllegalArgumentException(Text.quoted(name) + " is missing; add it to the line");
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
