package io.muster.graphs.internal.file;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;

/** Reads JSON, which a YAML parser does not quite cover: it refuses tabs, for one. */
final class JsonDocument {
  private static final JsonFactory JSON = new JsonFactory();

  private JsonDocument() {}

  static Node parse(String file, String text) throws IOException {
    TreeBuilder tree = new TreeBuilder();
    try (JsonParser parser = JSON.createParser(text)) {
      try {
        for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
          SourceLine place = new SourceLine(file, parser.currentTokenLocation().getLineNr());
          if (token.isStructStart()) {
            tree.start(place, token == JsonToken.START_OBJECT, null);
          } else if (token.isStructEnd()) {
            tree.end();
          } else {
            tree.scalar(
                new Node.Scalar(place, parser.getText(), token == JsonToken.VALUE_NULL), null);
          }
        }
      } catch (JsonProcessingException e) {
        // The parser's asides are about its own settings.
        String cause = e.getOriginalMessage().replaceAll(" \\([^(]*(Source:|Feature ).*", "");
        throw new SourceLine(file, parser.currentLocation().getLineNr())
            .error("not valid JSON: " + cause);
      }
    }
    return tree.root(file);
  }
}
