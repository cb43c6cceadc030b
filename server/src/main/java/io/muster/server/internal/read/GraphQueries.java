package io.muster.server.internal.read;

import io.muster.proto.CacheEntry;
import io.muster.proto.Graph;
import io.muster.proto.GraphPage;
import io.muster.proto.TaskPage;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.Parameters;

/** Queries about task graphs and cached results. */
public final class GraphQueries {
  private GraphQueries() {}

  public static GraphPage graphs(GroupQuery query) {
    return query.paged(query.seen().listings()::graphs);
  }

  public static Graph graph(GroupQuery query) {
    String id = query.parameters().required("id");
    return query.seen().graph(id).orElseThrow(() -> ApiException.notFound("graph", id));
  }

  public static TaskPage tasks(GroupQuery query) {
    String graphId = graph(query).getGraphId();
    return query.paged(pager -> query.seen().listings().tasks(graphId, pager));
  }

  public static TaskPage parents(GroupQuery query) {
    String jobId = query.parameters().required("job");
    if (!query.seen().hasJob(jobId)) throw ApiException.notFound("job", jobId);
    return query.paged(pager -> query.seen().listings().parents(jobId, pager));
  }

  public static CacheEntry cacheEntry(GroupQuery query) {
    Parameters parameters = query.parameters();
    String kind = parameters.required("kind");
    String context = parameters.text("context");
    String key = parameters.required("key");
    return query
        .seen()
        .cacheEntry(kind, context, key)
        .orElseThrow(() -> ApiException.notFound("cache entry", key));
  }
}
