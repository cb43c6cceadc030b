package io.muster.server.internal.read;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.ops.internal.crypto.Did;
import io.muster.proto.Artifact;
import io.muster.proto.Job;
import io.muster.proto.JobExplanation;
import io.muster.proto.JobPage;
import io.muster.proto.KindCounts;
import io.muster.proto.KindCountsPage;
import io.muster.rules.internal.step.Patterns;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.Parameters;
import io.muster.topology.internal.query.GroupStores;
import io.muster.topology.internal.query.TableView;
import java.util.List;
import java.util.function.Predicate;

/** Queries about the roster. */
public final class JobQueries {
  private static final String ANY = "any";
  private static final List<String> STATES =
      List.of(ANY, "pending", "claimed", "completed", "failed", "cancelled", "skipped", "cached");

  private JobQueries() {}

  public static Job job(GroupQuery query) {
    String jobId = query.parameters().required("id");
    return query
        .view()
        .job(jobId)
        .filter(query.reader()::maySee)
        .orElseThrow(() -> ApiException.notFound("job", jobId));
  }

  public static JobExplanation why(GroupQuery query) {
    String jobId = query.parameters().required("id");
    return query
        .view()
        .jobRow(jobId)
        .filter(query.reader()::maySee)
        .flatMap(job -> query.view().explain(jobId, query.nowMs()))
        .map(text -> JobExplanation.newBuilder().setText(text).build())
        .orElseThrow(() -> ApiException.notFound("job", jobId));
  }

  /** Lists the roster's KTable by job id. */
  public static JobPage jobs(GroupQuery query) {
    Parameters parameters = query.parameters();
    String state = parameters.choice("state", STATES);
    Predicate<String> kinds = Patterns.filter(parameters.text("kind"));
    Predicate<Job> wanted =
        job ->
            (state.equals(ANY) || job.getState().name().equalsIgnoreCase(state))
                && kinds.test(job.getKind())
                && query.reader().maySee(job);
    query.awaitTable(GroupStores::rosterReached);
    TableView.Slice<Job> slice =
        query.paged(
            (token, limit) ->
                query
                    .stores()
                    .roster()
                    .list(parameters.text("prefix"), GroupQuery.nameIn(token), wanted, limit));
    return JobPage.newBuilder()
        .addAllJobs(slice.rows())
        .setNextPageToken(GroupQuery.pageToken(slice.next()))
        .build();
  }

  public static JobPage pending(GroupQuery query) {
    String kind = query.parameters().text("kind");
    String node = query.parameters().text("node");
    if (!node.isEmpty() && !Did.isValid(node)) {
      throw ApiException.badRequest("node must be a did:key, not " + quoted(node));
    }
    return query.paged(
        (token, limit) ->
            query
                .view()
                .pending(kind.isEmpty() ? "*" : kind, node, query.reader()::maySee, token, limit));
  }

  public static JobPage overdue(GroupQuery query) {
    return query.paged(
        (token, limit) ->
            query.view().overdue(query.nowMs(), query.reader()::maySee, token, limit));
  }

  public static KindCountsPage kinds(GroupQuery query) {
    KindCountsPage page = query.paged(query.view()::kinds);
    Predicate<KindCounts> visible = it -> query.reader().mayRead(it.getKind(), it.getContext());
    return page.toBuilder()
        .clearKinds()
        .addAllKinds(page.getKindsList().stream().filter(visible).toList())
        .build();
  }

  public static Artifact artifact(GroupQuery query) {
    String id = query.parameters().required("id");
    return query
        .view()
        .artifact(id)
        .filter(query.reader()::maySee)
        .orElseThrow(() -> ApiException.notFound("artifact", id));
  }
}
