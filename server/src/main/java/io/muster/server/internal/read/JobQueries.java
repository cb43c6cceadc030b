package io.muster.server.internal.read;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.ops.internal.crypto.Did;
import io.muster.proto.Artifact;
import io.muster.proto.Job;
import io.muster.proto.JobExplanation;
import io.muster.proto.JobPage;
import io.muster.proto.KindCountsPage;
import io.muster.rules.internal.step.Patterns;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.Parameters;
import io.muster.topology.internal.query.GroupStores;
import io.muster.topology.internal.query.TableView;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;

/** Queries about the roster. */
public final class JobQueries {
  private static final String ANY = "any";
  private static final List<String> STATES =
      List.of(ANY, "pending", "claimed", "completed", "failed", "cancelled", "skipped", "cached");

  private JobQueries() {}

  public static Job job(GroupQuery query) {
    String jobId = query.parameters().required("id");
    return query.seen().job(jobId).orElseThrow(() -> ApiException.notFound("job", jobId));
  }

  public static JobExplanation why(GroupQuery query) {
    String jobId = query.parameters().required("id");
    return query
        .seen()
        .explain(jobId, query.nowMs())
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
                && kinds.test(job.getKind());
    query.awaitTable(GroupStores::rosterReached);
    return query.paged(
        pager -> {
          List<Job> jobs =
              roster(query, state)
                  .list(parameters.text("prefix"), query.reader()::maySee, wanted, pager);
          return JobPage.newBuilder()
              .addAllJobs(jobs.stream().map(query.seen()::shown).toList())
              .setNextPageToken(pager.nextToken())
              .build();
        });
  }

  public static JobPage pending(GroupQuery query) {
    String kind = query.parameters().text("kind");
    String node = query.parameters().text("node");
    if (!node.isEmpty() && !Did.isValid(node)) {
      throw ApiException.badRequest("node must be a did:key, not " + quoted(node));
    }
    String kinds = kind.isEmpty() ? "*" : kind;
    return query.paged(pager -> query.seen().listings().pending(kinds, node, pager));
  }

  public static JobPage overdue(GroupQuery query) {
    return query.paged(pager -> query.seen().listings().overdue(query.nowMs(), pager));
  }

  public static KindCountsPage kinds(GroupQuery query) {
    return query.paged(query.seen().listings()::kinds);
  }

  public static Artifact artifact(GroupQuery query) {
    String id = query.parameters().required("id");
    return query.seen().artifact(id).orElseThrow(() -> ApiException.notFound("artifact", id));
  }

  /** The index counts hidden jobs too, so how long it takes to read would tell of them. */
  private static TableView<Job> roster(GroupQuery query, String state) {
    if (state.equals(ANY) || !query.reader().mayReadAll()) return query.stores().roster();
    return query.stores().roster(Job.State.valueOf(state.toUpperCase(Locale.ROOT)), query.head());
  }
}
