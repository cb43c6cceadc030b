package io.muster.rules.internal;

import static io.muster.ops.internal.text.Text.quoted;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.ops.internal.text.ErrorSummary;
import io.muster.proto.Delegation;
import io.muster.proto.Job;
import io.muster.proto.Outcome;
import io.muster.proto.Pause;
import io.muster.rules.internal.roster.Jobs;
import io.muster.rules.internal.roster.Retries;
import io.muster.rules.internal.state.GraphRecord;
import io.muster.rules.internal.state.JobRecord;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/**
 * Says in a sentence why a job is where it is, and names no task that is hidden from its reader.
 */
final class Explanation {
  private final GroupRules rules;
  private final JobRecord record;
  private final Job job;
  private final Reader reader;

  Explanation(GroupRules rules, JobRecord record, Reader reader) {
    this.rules = rules;
    this.record = record;
    this.job = record.getJob();
    this.reader = reader;
  }

  String at(long nowMs) {
    return switch (job.getState()) {
      case PENDING -> pending() + pause();
      case CLAIMED -> claimed(nowMs);
      case COMPLETED ->
          "It was completed by " + job.getClaimer() + " on attempt " + job.getAttempt() + ".";
      case CACHED -> "It did not need to run: an equal job's result was in the cache.";
      case FAILED ->
          (job.getHoldsKey()
                  ? "It holds up key " + quoted(job.getKey()) + " until it is retried or skipped. "
                  : "")
              + "It failed after "
              + job.getFailures()
              + " of "
              + Retries.maxAttempts(job)
              + " attempts"
              + (job.getAttempt() > Retries.maxAttempts(job)
                  ? " (it was handed out " + job.getAttempt() + " times in all): "
                  : ": ")
              + error();
      case CANCELLED -> "It was " + job.getError() + ".";
      case SKIPPED -> "It was skipped because " + job.getError() + ".";
      case STATE_UNSPECIFIED, UNRECOGNIZED -> "Its state is unknown to this release.";
    };
  }

  private String claimed(long nowMs) {
    Instant deadline = Instant.ofEpochMilli(job.getLeaseDeadlineMs());
    if (job.getLeaseDeadlineMs() < nowMs) {
      return "The lease of "
          + job.getClaimer()
          + " ran out at "
          + deadline
          + ", and it is about to be expired.";
    }
    return "It is running on "
        + job.getClaimer()
        + ", attempt "
        + job.getAttempt()
        + ", with a lease until "
        + deadline
        + ".";
  }

  private String pending() {
    Instant runAt = Instant.ofEpochMilli(job.getRunAtMs());
    return switch (job.getHold()) {
      case DELAYED ->
          job.getFailures() == 0
              ? "It is scheduled to run at " + runAt + "."
              : "It will be tried again at " + runAt + ", after this failure: " + error();
      case CONTESTED -> "Workers are claiming it, and the earliest claim is about to win.";
      case BLOCKED -> blocked();
      case IN_LINE -> inLine();
      case NOT_HELD, UNRECOGNIZED -> ready();
    };
  }

  private String pause() {
    Pause pause = rules.rows.pause(job.getKind());
    if (pause == null) return "";
    String end =
        pause.getUntilMs() == 0
            ? "it is resumed"
            : Instant.ofEpochMilli(pause.getUntilMs()).toString();
    Delegation lent = rules.rows.delegation(pause.getDelegationId());
    return " No job of its kind starts: "
        + rules.roster.pauses().admit(job.getKind()).getDetail()
        + (lent == null ? "" : ", under a delegation from " + lent.getIssuer())
        + ", until "
        + end
        + ".";
  }

  private String inLine() {
    String awaitedId = rules.roster.jobs().awaited(record);
    if (awaitedId == null) return "It is about to be ready.";
    Job awaited = rules.roster.jobs().require(awaitedId).getJob();
    boolean ofName =
        !job.getDebounce().isEmpty() && job.getDebounce().equals(awaited.getDebounce());
    String line =
        ofName
            ? "debounce name " + quoted(job.getDebounce())
            : "ordered key " + quoted(job.getKey());
    if (!reader.maySee(awaited)) return "It waits for an earlier job of its " + line + ".";
    String failed = awaited.getHoldsKey() ? ", which has failed; retry or skip that job." : ".";
    return "It waits for job " + quoted(awaitedId) + " of its " + line + failed;
  }

  private String blocked() {
    String graphId = job.getGraphId();
    GraphRecord graph = rules.graphs.find(graphId);
    boolean seesGraph = graph != null && reader.maySee(graph.getGraph());
    List<String> awaited = new ArrayList<>();
    for (int rank : rules.graphs.node(graphId, record.getRank()).getParentsList()) {
      Job parent = rules.graphs.task(graphId, rank).getJob();
      if (Jobs.hasSucceeded(parent) || !reader.maySee(parent)) continue;
      awaited.add(rules.graphs.node(graphId, rank).getName());
      if (seesGraph) break;
    }
    if (awaited.isEmpty()) {
      return seesGraph
          ? "Its graph is staged, and an earlier depth is still running."
          : "It waits for earlier tasks of its graph.";
    }
    int others = (seesGraph ? record.getParentsLeft() : awaited.size()) - 1;
    String more = others > 0 ? " and " + others + " more." : ".";
    return "It waits for task " + quoted(awaited.get(0)) + more;
  }

  private String ready() {
    String kind = "kind " + quoted(job.getKind());
    String route = rules.rows.route(job.getKind());
    if (!route.isEmpty() && rules.rows.member(route) == null) {
      return "It is stalled: "
          + kind
          + " is routed to "
          + route
          + ", which is not a member; the owner can change or clear the route.";
    }
    if (rules.rows.pause(job.getKind()) != null) return "It is ready.";
    if (rules.roster.jobs().awaited(record) != null) return inLine();
    Outcome limit = rules.roster.limits().admit(job);
    if (refuses(limit)) return "It waits because " + limit.getDetail() + ".";
    if (record.getReserved())
      return "It is ready, and waits for a worker of the run that submitted its graph.";
    if (!route.isEmpty())
      return "It is ready, and waits for " + route + ", to which " + kind + " is routed.";
    String where = job.getContext().isEmpty() ? "" : " in context " + quoted(job.getContext());
    return "It is ready, and waits for a free worker of " + kind + where + ".";
  }

  private String error() {
    return job.getError().isBlank() ? "no detail was given" : ErrorSummary.of(job.getError());
  }
}
