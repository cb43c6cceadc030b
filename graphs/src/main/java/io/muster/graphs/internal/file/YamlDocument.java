package io.muster.graphs.internal.file;

import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.api.lowlevel.Parse;
import org.snakeyaml.engine.v2.common.Anchor;
import org.snakeyaml.engine.v2.events.AliasEvent;
import org.snakeyaml.engine.v2.events.CollectionEndEvent;
import org.snakeyaml.engine.v2.events.CollectionStartEvent;
import org.snakeyaml.engine.v2.events.Event;
import org.snakeyaml.engine.v2.events.MappingStartEvent;
import org.snakeyaml.engine.v2.events.NodeEvent;
import org.snakeyaml.engine.v2.events.ScalarEvent;
import org.snakeyaml.engine.v2.exceptions.Mark;
import org.snakeyaml.engine.v2.exceptions.MarkedYamlEngineException;
import org.snakeyaml.engine.v2.exceptions.ReaderException;
import org.snakeyaml.engine.v2.exceptions.YamlEngineException;

/** Reads YAML as events, so that no scalar is converted and no alias expanded. */
final class YamlDocument {
  private static final Set<String> BLANKS = Set.of("", "~", "null");
  private static final String TEXT_TAG = "tag:yaml.org,2002:str";

  private YamlDocument() {}

  static Node parse(String file, String text) throws GraphFileException {
    // With a buffer smaller than the text, the time to read one long scalar is quadratic.
    LoadSettings settings =
        LoadSettings.builder()
            .setCodePointLimit(Integer.MAX_VALUE)
            .setBufferSize(text.length() + 2)
            .build();
    TreeBuilder tree = new TreeBuilder();
    SourceLine place = new SourceLine(file, 1);
    try {
      for (Event event : new Parse(settings).parseString(text)) {
        place = at(event.getStartMark(), place);
        add(event, place, tree);
      }
    } catch (MarkedYamlEngineException e) {
      String context =
          e.getContext() == null || e.getContext().isEmpty() ? "" : " " + e.getContext();
      throw at(e.getProblemMark(), place).error("not valid YAML: " + e.getProblem() + context);
    } catch (ReaderException e) {
      long before = text.lines().takeWhile(line -> line.indexOf(e.getCodePoint()) < 0).count();
      throw new SourceLine(file, (int) before + 1)
          .error("YAML does not allow the character U+%04X; remove it".formatted(e.getCodePoint()));
    } catch (YamlEngineException | IllegalArgumentException e) {
      throw place.error("not valid YAML: " + e.getMessage());
    }
    return tree.root(file);
  }

  private static void add(Event event, SourceLine place, TreeBuilder tree)
      throws GraphFileException {
    if (event instanceof ScalarEvent scalar) {
      // Unquoted, "! grep x" is a tag and the text "grep x": the opposite of what was typed.
      if (!scalar.getTag().orElse(TEXT_TAG).equals(TEXT_TAG)) {
        throw place.error("YAML reads a leading \"!\" as a tag; put the value in quotes");
      }
      boolean blank = scalar.isPlain() && BLANKS.contains(scalar.getValue());
      tree.scalar(new Node.Scalar(place, scalar.getValue(), blank), anchor(scalar));
    } else if (event instanceof AliasEvent alias) {
      tree.alias(place, alias.getAlias().getValue());
    } else if (event instanceof CollectionStartEvent start) {
      tree.start(place, start instanceof MappingStartEvent, anchor(start));
    } else if (event instanceof CollectionEndEvent) {
      tree.end();
    }
  }

  private static @Nullable String anchor(NodeEvent event) {
    return event.getAnchor().map(Anchor::getValue).orElse(null);
  }

  private static SourceLine at(Optional<Mark> mark, SourceLine last) {
    return mark.map(found -> new SourceLine(last.file(), found.getLine() + 1)).orElse(last);
  }
}
