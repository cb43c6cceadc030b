package io.muster.system;

import com.google.gson.Gson;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.snakeyaml.engine.v2.api.Load;
import org.snakeyaml.engine.v2.api.LoadSettings;

/** Reads YAML as JSON trees. */
public final class Yaml {
  private Yaml() {}

  public static List<JsonObject> documents(String text) {
    List<JsonObject> documents = new ArrayList<>();
    for (Object document : new Load(LoadSettings.builder().build()).loadAllFromString(text)) {
      documents.add(new Gson().toJsonTree(document).getAsJsonObject());
    }
    return documents;
  }

  /** Follows a path of names and indexes, such as {@code spec.containers.0}. */
  public static JsonElement at(JsonElement start, String path) {
    JsonElement found = start;
    for (String step : path.split("\\.", -1)) {
      found =
          found.isJsonArray()
              ? found.getAsJsonArray().get(Integer.parseInt(step))
              : found.getAsJsonObject().get(step);
      if (found == null) return null;
    }
    return found;
  }

  /** Returns what a {@code $ref} names in the document, or else the object itself. */
  public static JsonObject resolved(JsonObject document, JsonElement object) {
    JsonElement reference = at(object, "$ref");
    if (reference == null) return object.getAsJsonObject();
    JsonObject found = document;
    for (String name : reference.getAsString().substring("#/".length()).split("/", -1)) {
      found = found.getAsJsonObject(name);
    }
    return found;
  }

  public static List<String> strings(JsonElement array) {
    return array == null
        ? List.of()
        : array.getAsJsonArray().asList().stream().map(JsonElement::getAsString).toList();
  }

  public static Map<String, String> entries(JsonElement object) {
    Map<String, String> entries = new LinkedHashMap<>();
    if (object != null)
      object
          .getAsJsonObject()
          .asMap()
          .forEach((name, value) -> entries.put(name, value.getAsString()));
    return entries;
  }
}
