package io.muster.server.internal.read;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.ops.internal.crypto.Did;
import io.muster.ops.internal.text.ErrorSummary;
import io.muster.processors.internal.log.LogReading;
import io.muster.proto.Artifact;
import io.muster.proto.FailureCausePage;
import io.muster.proto.Job;
import io.muster.proto.JobExplanation;
import io.muster.proto.JobLog;
import io.muster.proto.JobPage;
import io.muster.proto.KindCountsPage;
import io.muster.proto.KindQueuePage;
import io.muster.rules.internal.listing.JobOrder;
import io.muster.rules.internal.listing.JobSelection;
import io.muster.server.internal.http.ApiException;
import io.muster.topology.internal.query.GroupStores;
import io.muster.topology.internal.query.KindListings;
import io.muster.topology.internal.query.RosterScan;
import java.time.Duration;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** Queries about the roster. */
public final class JobQueries {
  /** A new group's index is built within moments of its first job. */
  private static final Duration WAIT_FOR_COUNTS = Duration.ofSeconds(2);

  private JobQueries() {}

  public static Job job(GroupQuery query) {
    String jobId = query.parameters().required("id");
    return query.seen().job(jobId).orElseThrow(() -> ApiException.notFound("job", jobId));
  }

  public static JobLog log(GroupQuery query) {
    String jobId = query.parameters().required("id");
    Job job =
        query
            .view()
            .jobRow(jobId)
            .filter(query.reader()::maySee)
            .orElseThrow(() -> ApiException.notFound("job", jobId));
    LogReading reading;
    try {
      reading = new LogReading(job, query.parameters().text("cursor"));
    } catch (IllegalArgumentException e) {
      throw ApiException.badRequest(String.valueOf(e.getMessage()));
    }
    return reading.from(query.stores(), query.groupId());
  }

  public static JobExplanation why(GroupQuery query) {
    String jobId = query.parameters().required("id");
    return query
        .seen()
        .explain(jobId, query.nowMs())
        .map(
            text ->
                JobExplanation.newBuilder()
                    .setText(text)
                    .setErrorSummary(errorSummary(query, jobId))
                    .setNameTaken(query.seen().isNameTaken(jobId))
                    .build())
        .orElseThrow(() -> ApiException.notFound("job", jobId));
  }

  public static JobPage jobs(GroupQuery query) {
    JobSelection selection = selection(query, JobSelection::ofJobs);
    if (selection.order() == JobOrder.ID) query.awaitTable(GroupStores::rosterReached);
    else query.awaitIndex();
    JobPage page = query.paged(scan(query, selection)::jobs);
    if (!query.parameters().flag("summaries")) return page;
    JobPage.Builder summed = page.toBuilder();
    page.getJobsList().forEach(job -> summed.addErrorSummaries(ErrorSummary.of(job.getError())));
    return summed.build();
  }

  public static FailureCausePage failures(GroupQuery query) {
    JobSelection selection = selection(query, JobSelection::ofFailures);
    query.awaitIndex();
    return query.paged(scan(query, selection)::failures);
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
    boolean waiting = !query.stores().isStale();
    while (waiting && !query.stores().isIndexed())
      waiting = query.deadline().pauseUpTo(WAIT_FOR_COUNTS);
    return query.paged(kindListings(query)::counts);
  }

  public static KindQueuePage queues(GroupQuery query) {
    query.awaitIndex();
    return query.paged(kindListings(query)::queues);
  }

  public static Artifact artifact(GroupQuery query) {
    String id = query.parameters().required("id");
    return query.seen().artifact(id).orElseThrow(() -> ApiException.notFound("artifact", id));
  }

  private static JobSelection selection(
      GroupQuery query, Function<UnaryOperator<String>, JobSelection> reading) {
    try {
      return reading.apply(query.parameters()::text);
    } catch (IllegalArgumentException e) {
      throw ApiException.badRequest(String.valueOf(e.getMessage()));
    }
  }

  private static RosterScan scan(GroupQuery query, JobSelection selection) {
    return new RosterScan(query.stores(), query.view(), query.reader(), selection);
  }

  private static KindListings kindListings(GroupQuery query) {
    return new KindListings(query.stores(), query.view(), query.reader(), query.nowMs());
  }

  private static String errorSummary(GroupQuery query, String jobId) {
    return ErrorSummary.of(
        query.view().jobRow(jobId).map(query.seen()::shown).map(Job::getError).orElse(""));
  }
}
