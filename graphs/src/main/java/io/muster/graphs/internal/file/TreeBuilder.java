package io.muster.graphs.internal.file;

import static io.muster.ops.internal.text.Text.quoted;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Builds a document from a parser's events, within bounds. An alias shares the node that it names
 * but is charged that node's full weight, so a bomb is refused without ever being expanded.
 */
final class TreeBuilder {
  private static final int MAX_DEPTH = 32;
  private static final long MAX_WEIGHT = 48L << 20;
  private static final int NODE_WEIGHT = 16;

  private record Anchored(Node node, long weight) {}

  private record Open(
      SourceLine place,
      boolean mapping,
      @Nullable String anchor,
      long weightBefore,
      List<Node> items) {}

  private final Deque<Open> open = new ArrayDeque<>();
  private final Map<String, Anchored> anchors = new HashMap<>();
  private long weight;
  private @Nullable Node root;

  void scalar(Node.Scalar scalar, @Nullable String anchor) throws GraphFileException {
    long own = NODE_WEIGHT + (long) scalar.text().length();
    charge(scalar.place(), own);
    if (anchor != null) anchors.put(anchor, new Anchored(scalar, own));
    add(scalar);
  }

  void alias(SourceLine place, String anchor) throws GraphFileException {
    Anchored target = anchors.get(anchor);
    if (target == null) {
      throw place.error(
          "the alias *" + anchor + " has no anchor before it; put a glob in quotes: \"*.txt\"");
    }
    charge(place, target.weight());
    add(target.node());
  }

  void start(SourceLine place, boolean mapping, @Nullable String anchor) throws GraphFileException {
    if (open.size() == MAX_DEPTH) {
      throw place.error(
          "the file is nested more than " + MAX_DEPTH + " levels deep; a graph needs four");
    }
    open.push(new Open(place, mapping, anchor, weight, new ArrayList<>()));
    charge(place, NODE_WEIGHT);
  }

  void end() throws GraphFileException {
    Open ended = open.pop();
    Node node = ended.mapping() ? mapping(ended) : new Node.Sequence(ended.place(), ended.items());
    if (ended.anchor() != null) {
      anchors.put(ended.anchor(), new Anchored(node, weight - ended.weightBefore()));
    }
    add(node);
  }

  Node root(String file) throws GraphFileException {
    if (root == null) throw new SourceLine(file, 1).error("the file is empty; list its \"tasks\"");
    return root;
  }

  private void add(Node node) throws GraphFileException {
    if (!open.isEmpty()) {
      open.element().items().add(node);
    } else if (root == null) {
      root = node;
    } else if (!(node instanceof Node.Scalar scalar && scalar.blank())) {
      throw node.place().error("a second document starts here; keep one graph in a file");
    }
  }

  private void charge(SourceLine place, long more) throws GraphFileException {
    weight += more;
    if (weight > MAX_WEIGHT) {
      throw place.error(
          "the file, with its aliases expanded, is over the limit of "
              + (MAX_WEIGHT >> 20)
              + " MiB; use fewer aliases or split the graph");
    }
  }

  private static Node.Mapping mapping(Open ended) throws GraphFileException {
    Map<String, Node.Field> fields = new LinkedHashMap<>();
    for (int at = 0; at < ended.items().size(); at += 2) {
      Node key = ended.items().get(at);
      if (!(key instanceof Node.Scalar name)) {
        throw key.place().error("a key must be text; put it in quotes");
      }
      if (fields.put(name.text(), new Node.Field(key.place(), ended.items().get(at + 1))) != null) {
        throw key.place().error("the key " + quoted(name.text()) + " is repeated; keep one");
      }
    }
    Node.Field merge = fields.remove("<<");
    if (merge != null) {
      for (Node base :
          merge.value() instanceof Node.Sequence s ? s.items() : List.of(merge.value())) {
        if (!(base instanceof Node.Mapping defaults)) {
          throw merge.place().error("\"<<\" merges mappings; give it an alias of one");
        }
        defaults.fields().forEach(fields::putIfAbsent);
      }
    }
    return new Node.Mapping(ended.place(), fields);
  }
}
