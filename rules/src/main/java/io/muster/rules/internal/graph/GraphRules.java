package io.muster.rules.internal.graph;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.refuses;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.text.Text;
import io.muster.proto.CancelGraph;
import io.muster.proto.Capability.Ability;
import io.muster.proto.Graph;
import io.muster.proto.GraphTask;
import io.muster.proto.Job;
import io.muster.proto.Job.Hold;
import io.muster.proto.JobChange;
import io.muster.proto.JobChange.Cause;
import io.muster.proto.Outcome;
import io.muster.proto.RetryGraph;
import io.muster.proto.ScheduleGraph;
import io.muster.rules.internal.group.Authority;
import io.muster.rules.internal.group.Permit;
import io.muster.rules.internal.group.Shares;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.roster.Jobs;
import io.muster.rules.internal.roster.Roster;
import io.muster.rules.internal.roster.RunIds;
import io.muster.rules.internal.roster.Scheduling;
import io.muster.rules.internal.state.GraphRecord;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.step.Author;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Retained;
import java.util.Collection;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The rules for starting, cancelling and re-running a whole graph. */
public final class GraphRules {
  private final OpenGroup open;
  private final Authority authority;
  private final Roster roster;
  private final GraphStore graphs;
  private final GraphDrafts drafts;
  private final GraphProgress progress;

  public GraphRules(
      OpenGroup open,
      Authority authority,
      Roster roster,
      GraphStore graphs,
      GraphDrafts drafts,
      GraphProgress progress) {
    this.open = open;
    this.authority = authority;
    this.roster = roster;
    this.graphs = graphs;
    this.drafts = drafts;
    this.progress = progress;
  }

  public Outcome schedule(Author author, ScheduleGraph request) {
    int parts = request.getPartCount() == 0 ? 1 : request.getPartCount();
    Outcome check =
        firstRefusal(
            Forms.name("graph id", request.getGraphId()),
            Forms.optionalName("context", request.getContext()),
            Forms.optionalName("file", request.getFile()),
            Forms.range("policy", request.getPolicyValue(), 0, Graph.Policy.STAGED_VALUE),
            Forms.retry(request.getRetry()),
            Forms.size("input", request.getInput(), Bounds.SMALL_CONTENT_BYTES),
            Forms.count("part_count", parts, Bounds.GRAPH_PARTS),
            Forms.count("part", request.getPart(), parts - 1),
            authority.permitSome(author.did(), Ability.SCHEDULE, "*").outcome());
    if (refuses(check)) return check;
    return parts == 1
        ? start(author, request)
        : drafts.add(author.did(), request, whole -> start(author, whole));
  }

  public Outcome cancel(Author author, CancelGraph request) {
    GraphRecord record = findFor(author, Ability.CANCEL, request.getGraphId());
    if (record == null) return unknown(request.getGraphId());
    Graph graph = record.getGraph();
    Outcome check = mayForAll(author, Ability.CANCEL, graph.getKindsList(), graph.getContext());
    if (refuses(check) || graph.getState() == Graph.State.CANCELLED) return check;
    if (graph.getState() != Graph.State.RUNNING) {
      return Refusal.GRAPH_FINISHED.of(graph.getGraphId());
    }
    for (int rank = 0; rank < graph.getTasks(); rank++) {
      JobRecord task = graphs.task(graph.getGraphId(), rank);
      if (Jobs.isFinished(task.getJob())) continue;
      roster
          .scheduling()
          .cancel(task, author, authority.permit(author.did(), Ability.CANCEL, task.getJob()));
    }
    open.journal().spend(graph.getTasks(), 0);
    return applied();
  }

  public Outcome retry(Author author, RetryGraph request) {
    GraphRecord record = findFor(author, Ability.RETRY, request.getGraphId());
    if (record == null || record.getEvicted() > 0) return unknown(request.getGraphId());
    Graph graph = record.getGraph();
    Outcome check = mayForAll(author, Ability.RETRY, graph.getKindsList(), graph.getContext());
    if (refuses(check)) return check;
    if (graph.getState() != Graph.State.FAILED && graph.getState() != Graph.State.CANCELLED) {
      return Refusal.GRAPH_NOT_RETRYABLE.of(graph.getGraphId());
    }
    for (int rank = 0; rank < graph.getTasks(); rank++) {
      JobRecord task = graphs.task(graph.getGraphId(), rank);
      Job job = task.getJob();
      if (Jobs.hasSucceeded(job)) continue;
      JobChange.Builder change =
          Jobs.because(Cause.RETRIED)
              .setDelegationId(authority.permit(author.did(), Ability.RETRY, job).delegationId());
      roster.jobs().change(task, Scheduling.afresh(job).setHold(Hold.BLOCKED), change);
    }
    open.journal().spend(graph.getTasks(), 0);
    open.finished().remove(graph.getFinishedAtMs(), Retained.GRAPH, graph.getGraphId());
    Graph.Builder again =
        graph.toBuilder()
            .setState(Graph.State.RUNNING)
            .clearFailed()
            .clearSkipped()
            .clearCancelled()
            .clearFinishedAtMs();
    progress.start(record.toBuilder().setGraph(again));
    return applied();
  }

  private Outcome start(Author author, ScheduleGraph request) {
    open.journal()
        .strain(
            Effort.READ * (long) request.getTasksCount()
                + Effort.LOOK * (long) request.getEdgesCount());
    TaskGraph shape;
    try {
      shape = TaskGraph.of(request.getTasksList(), request.getEdgesList());
    } catch (GraphException e) {
      return e.refusal();
    }
    Set<String> kinds = new TreeSet<>(Text.UTF8_ORDER);
    Outcome check = applied();
    for (int rank = 0; rank < shape.size() && !refuses(check); rank++) {
      GraphTask task = shape.task(rank);
      kinds.add(task.getKind());
      check =
          firstRefusal(
              Forms.name("job id", GraphStore.jobId(request.getGraphId(), task.getName())),
              Forms.kind(task.getKind()),
              Forms.size("payload", task.getPayload(), Bounds.CONTENT_BYTES),
              Forms.count("the number of kinds", kinds.size(), Bounds.GRAPH_KINDS));
    }
    if (!refuses(check)) check = mayForAll(author, Ability.SCHEDULE, kinds, request.getContext());
    if (refuses(check)) return check;

    byte[] options = GraphDrafts.header(request).toBuilder().clearPartCount().build().toByteArray();
    ByteString requestHash = ByteString.copyFrom(Sha256.of(GraphHash.withNames(shape), options));
    GraphRecord known = graphs.find(request.getGraphId());
    if (known != null) {
      if (known.getRequestHash().equals(requestHash)) return applied();
      return Refusal.GRAPH_ID_TAKEN.of(request.getGraphId());
    }
    for (GraphTask task : request.getTasksList()) {
      String jobId = GraphStore.jobId(request.getGraphId(), task.getName());
      Outcome free = RunIds.checkFree(jobId, open.version());
      if (refuses(free)) return free;
      JobRecord taken = roster.jobs().find(jobId);
      if (taken != null) return Scheduling.idTaken(taken);
    }
    String context = request.getContext();
    Outcome room =
        roster
            .counts()
            .roomFor(
                kinds,
                context,
                kind ->
                    Shares.payer(
                        author.did(),
                        authority.permit(author.did(), Ability.SCHEDULE, kind, context)));
    if (refuses(room)) return room;

    GraphRecord.Builder record = GraphRecord.newBuilder().setRequestHash(requestHash);
    record
        .getGraphBuilder()
        .setGraphId(request.getGraphId())
        .setHash(shape.hash())
        .setState(Graph.State.RUNNING)
        .setPolicy(request.getPolicy())
        .setScheduler(author.did())
        .setContext(request.getContext())
        .addAllKinds(kinds)
        .setTasks(shape.size())
        .setInput(request.getInput())
        .setReserved(request.getReserved())
        .setFile(request.getFile())
        .setCreatedAtMs(open.nowMs());
    graphs.create(record, shape);
    createTasks(author, request, shape);
    progress.start(record);
    return applied();
  }

  private void createTasks(Author author, ScheduleGraph request, TaskGraph shape) {
    long firstOrder = open.reserveOrders(shape.size());
    for (int rank = 0; rank < shape.size(); rank++) {
      GraphTask task = shape.task(rank);
      Job.Builder job =
          Job.newBuilder()
              .setJobId(GraphStore.jobId(request.getGraphId(), task.getName()))
              .setKind(task.getKind())
              .setScheduler(author.did())
              .setContext(request.getContext())
              .setPriority(request.getPriority())
              .setHold(Hold.BLOCKED)
              .setGraphId(request.getGraphId());
      if (request.hasRetry()) job.setRetry(request.getRetry());
      JobRecord.Builder record =
          JobRecord.newBuilder()
              .setOrder(firstOrder + rank)
              .setRank(rank)
              .setParentsLeft(shape.parents(rank).length)
              .setReserved(request.getReserved());
      roster
          .jobs()
          .create(
              record,
              job,
              task.getPayload(),
              authority.permit(author.did(), Ability.SCHEDULE, job.build()));
    }
  }

  /** Finds the graph that an action names, unless any of its kinds is hidden from the author. */
  private @Nullable GraphRecord findFor(Author author, Ability needed, String graphId) {
    GraphRecord record = graphs.find(graphId);
    if (record == null) return null;
    Graph graph = record.getGraph();
    boolean party = graph.getScheduler().equals(author.did());
    boolean hidden =
        graph.getKindsList().stream()
            .anyMatch(
                kind -> authority.hides(author.did(), needed, kind, graph.getContext(), party));
    return hidden ? null : record;
  }

  private Outcome mayForAll(
      Author author, Ability ability, Collection<String> kinds, String context) {
    for (String kind : kinds) {
      Permit permit = authority.permit(author.did(), ability, kind, context);
      if (permit.denied()) return permit.outcome();
    }
    return applied();
  }

  private static Outcome unknown(String graphId) {
    return Refusal.UNKNOWN_GRAPH.of(graphId);
  }
}
