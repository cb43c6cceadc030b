package io.muster.graphs.internal.file;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.ops.internal.text.Keywords;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The fields of a mapping, read as the types that a graph file gives them. */
final class MappingFields {
  private final Node.Mapping mapping;
  private final String what;

  /** Refuses unknown keys, which are usually typos. Those that start with {@code x-} are free. */
  MappingFields(Node node, String what, List<String> keys) throws GraphFileException {
    String known = String.join(", ", keys);
    if (!(node instanceof Node.Mapping found)) {
      throw node.place().error(what + " must be a mapping with keys among: " + known);
    }
    Map<String, Node.Field> fields = new HashMap<>();
    for (Map.Entry<String, Node.Field> field : found.fields().entrySet()) {
      String typed = field.getKey();
      if (typed.startsWith("x-")) continue;
      SourceLine place = field.getValue().place();
      String key =
          Keywords.find(typed, keys)
              .orElseThrow(
                  () ->
                      place.error(
                          what
                              + " has the unknown key "
                              + quoted(typed)
                              + "; use one of: "
                              + known));
      if (fields.put(key, field.getValue()) != null) {
        throw place.error("the key " + quoted(key) + " is repeated; keep one");
      }
    }
    this.mapping = new Node.Mapping(found.place(), fields);
    this.what = what;
  }

  Node.Scalar required(String key) throws GraphFileException {
    Node.Field field = mapping.fields().get(key);
    if (field == null) throw mapping.place().error(what + " has no " + quoted(key) + "; add it");
    return scalar(field.value(), quoted(key));
  }

  Optional<Node.Scalar> optional(String key) throws GraphFileException {
    return given(key).isEmpty() ? Optional.empty() : Optional.of(required(key));
  }

  List<Node> list(String key) throws GraphFileException {
    Optional<Node> value = given(key);
    if (value.isEmpty()) return List.of();
    if (value.get() instanceof Node.Sequence sequence) return sequence.items();
    throw value.get().place().error(quoted(key) + " must be a list");
  }

  /** Returns a list of texts. One text may stand for the list that holds only it. */
  List<Node.Scalar> texts(String key) throws GraphFileException {
    if (given(key).orElse(null) instanceof Node.Scalar only)
      return List.of(scalar(only, quoted(key)));
    List<Node.Scalar> texts = new ArrayList<>();
    for (Node item : list(key)) texts.add(scalar(item, "each item of " + quoted(key)));
    return texts;
  }

  Map<String, Node.Field> mapping(String key) throws GraphFileException {
    Optional<Node> value = given(key);
    if (value.isEmpty()) return Map.of();
    if (value.get() instanceof Node.Mapping found) return found.fields();
    throw value.get().place().error(quoted(key) + " must be a mapping of names to values");
  }

  static Node.Scalar scalar(Node node, String what) throws GraphFileException {
    if (!(node instanceof Node.Scalar scalar)) {
      throw node.place().error(what + " must be text; put it in quotes if it starts with [ or {");
    }
    if (scalar
        .text()
        .codePoints()
        .anyMatch(c -> c == 0 || Character.getType(c) == Character.SURROGATE)) {
      throw node.place().error(what + " holds a NUL or half of a surrogate pair; remove it");
    }
    return scalar;
  }

  private Optional<Node> given(String key) {
    return Optional.ofNullable(mapping.fields().get(key))
        .map(Node.Field::value)
        .filter(value -> !(value instanceof Node.Scalar scalar && scalar.blank()));
  }
}
