package io.muster.graphs.internal.file;

import java.util.List;
import java.util.Map;

/** A value of a YAML or JSON document, with where it was written. */
sealed interface Node {
  SourceLine place();

  /** Text as typed: nothing is read as a number or a truth value. A blank also means "none". */
  record Scalar(SourceLine place, String text, boolean blank) implements Node {}

  record Sequence(SourceLine place, List<Node> items) implements Node {}

  record Mapping(SourceLine place, Map<String, Field> fields) implements Node {}

  record Field(SourceLine place, Node value) {}
}
