package io.muster.client.internal;

import com.google.protobuf.Parser;
import java.util.Arrays;

/** Answers the HTTP API's queries: the service does, and so does a replica. */
public interface QuerySource {
  /** The query is names and values in turn. An empty value counts as left out. */
  <M> M get(Parser<M> parser, String path, String... query);

  /** Returns a query with one more parameter. */
  static String[] plus(String[] query, String name, String value) {
    String[] longer = Arrays.copyOf(query, query.length + 2);
    longer[query.length] = name;
    longer[query.length + 1] = value;
    return longer;
  }
}
