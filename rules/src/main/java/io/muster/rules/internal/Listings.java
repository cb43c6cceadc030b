package io.muster.rules.internal;

import io.muster.ops.internal.text.Hex;
import io.muster.proto.BufferedOp;
import io.muster.proto.BufferedOpPage;
import io.muster.proto.Graph;
import io.muster.proto.GraphPage;
import io.muster.proto.Job;
import io.muster.proto.JobPage;
import io.muster.proto.KindCounts;
import io.muster.proto.KindCountsPage;
import io.muster.proto.TaskPage;
import io.muster.proto.TaskRow;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.paging.Position;
import io.muster.rules.internal.roster.Jobs;
import io.muster.rules.internal.roster.LeaseIndex;
import io.muster.rules.internal.state.GraphNode;
import io.muster.rules.internal.state.GraphRecord;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.state.WaitingOp;
import io.muster.rules.internal.step.Patterns;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Page;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import java.util.List;
import java.util.function.Predicate;

/** Lists what one reader may see of a group, a page at a time. */
public final class Listings {
  private final GroupRules rules;
  private final WriteSet writeSet;
  private final Jobs jobs;
  private final Reader reader;

  Listings(GroupRules rules, Reader reader) {
    this.rules = rules;
    this.writeSet = rules.open.writeSet();
    this.jobs = rules.roster.jobs();
    this.reader = reader;
  }

  /**
   * Lists the ready jobs of a kind or pattern that routes admit for a node, or for any if empty.
   */
  public JobPage pending(String kind, String node, Pager pager) {
    byte[] start = pager.start(Position.LANE_AND_PLACES);
    JobPage.Builder page = JobPage.newBuilder();
    Predicate<String> admitted =
        each -> node.isEmpty() || List.of("", node).contains(rules.rows.route(each));
    if (!Patterns.isPrefix(kind) && !admitted.test(kind)) return page.build();
    Predicate<Job> wanted = job -> admitted.test(job.getKind());
    Predicate<Index.Entry> visitor =
        entry -> offer(entry, writeSet.require(Table.JOBS, entry.value()), wanted, pager, page);
    rules.roster.ready().list(kind, start, visitor);
    return page.setNextPageToken(pager.nextToken()).build();
  }

  /** Lists the Claimed jobs whose deadline has passed. */
  public JobPage overdue(long nowMs, Pager pager) {
    JobPage.Builder page = JobPage.newBuilder();
    for (Index.Entry lease : entries(Table.LEASES, Position.TIME_AND_NAME, pager)) {
      if (Tuple.number(lease.key()) >= nowMs) break;
      if (!offer(lease, jobs.require(LeaseIndex.jobId(lease)), job -> true, pager, page)) break;
    }
    return page.setNextPageToken(pager.nextToken()).build();
  }

  public BufferedOpPage buffered(Pager pager) {
    BufferedOpPage.Builder page = BufferedOpPage.newBuilder();
    for (Index.Entry entry : entries(Table.BUFFER, Position.ORDER, pager)) {
      WaitingOp waiting = writeSet.require(Table.WAITING_OPS, entry.value());
      if (!reader.maySeeOpsOf(waiting.getAuthor())) {
        if (pager.skips(entry.key(), waiting.getSerializedSize())) continue;
        break;
      }
      BufferedOp op =
          BufferedOp.newBuilder()
              .setOpId(Hex.of(entry.value()))
              .setAuthor(waiting.getAuthor())
              .addAllMissingParents(waiting.getMissingParentsList())
              .setBufferedAtMs(waiting.getBufferedAtMs())
              .build();
      if (!pager.shows(entry.key(), op)) break;
      page.addOps(op);
    }
    return page.setNextPageToken(pager.nextToken()).build();
  }

  public KindCountsPage kinds(Pager pager) {
    KindCountsPage.Builder page = KindCountsPage.newBuilder();
    for (Index.Entry entry : entries(Table.KINDS, Position.KIND_AND_CONTEXT, pager)) {
      List<String> kindAndContext = Tuple.split(Tuple.text(entry.key()));
      if (!reader.mayRead(kindAndContext.get(0), kindAndContext.get(1))) {
        if (pager.skips(entry.key(), 0)) continue;
        break;
      }
      KindCounts counts = writeSet.require(Table.KIND_COUNTS, entry.key());
      if (!pager.shows(entry.key(), counts)) break;
      page.addKinds(counts);
    }
    return page.setNextPageToken(pager.nextToken()).build();
  }

  /** Lists graphs, newest first. */
  public GraphPage graphs(Pager pager) {
    GraphPage.Builder page = GraphPage.newBuilder();
    for (Index.Entry entry : entries(Table.GRAPHS_BY_AGE, Position.TIME_AND_NAME, pager)) {
      Graph graph = writeSet.require(Table.GRAPHS, Tuple.text(entry.key(), Long.BYTES)).getGraph();
      if (!reader.maySee(graph)) {
        if (pager.skips(entry.key(), graph.getSerializedSize())) continue;
        break;
      }
      // The input counts although it is left out, since it had to be read.
      if (!pager.shows(entry.key(), graph)) break;
      page.addGraphs(graph.toBuilder().clearInput());
    }
    return page.setNextPageToken(pager.nextToken()).build();
  }

  /** Lists a graph's tasks by rank. */
  public TaskPage tasks(String graphId, Pager pager) {
    TaskPage.Builder page = TaskPage.newBuilder();
    GraphRecord record = rules.graphs.find(graphId);
    if (record == null || !reader.maySee(record.getGraph())) return page.build();
    int end = record.getGraph().getTasks();
    for (int rank = firstRank(record, pager.start(Position.RANK)); rank < end; rank++) {
      TaskRow row = row(graphId, rank, rules.graphs.task(graphId, rank).getJob(), true);
      if (!pager.shows(Tuple.of(rank), row)) break;
      page.addTasks(row);
    }
    return page.setNextPageToken(pager.nextToken()).build();
  }

  /** Lists the parents of a task, with their results. Its holder needs them all, of any kind. */
  public TaskPage parents(String jobId, Pager pager) {
    TaskPage.Builder page = TaskPage.newBuilder();
    JobRecord task = jobs.find(jobId);
    if (task == null || !reader.maySee(task.getJob())) return page.build();
    String graphId = task.getJob().getGraphId();
    GraphRecord record = rules.graphs.find(graphId);
    if (record == null) return page.build();
    boolean seesGraph = reader.maySee(record.getGraph());
    boolean holder = reader.holds(task.getJob());
    int first = firstRank(record, pager.start(seesGraph ? Position.RANK : Position.ORDER));
    for (int rank : rules.graphs.node(graphId, task.getRank()).getParentsList()) {
      if (rank < first) continue;
      JobRecord parent = rules.graphs.task(graphId, rank);
      if (!holder && !reader.maySee(parent.getJob())) {
        if (pager.skips(Tuple.of(rank), parent.getSerializedSize())) continue;
        break;
      }
      Job job = seesGraph ? parent.getJob() : Reader.withoutOtherTasks(parent.getJob());
      TaskRow row =
          row(graphId, rank, job.toBuilder().setResult(jobs.result(parent)).build(), seesGraph);
      if (!pager.shows(Tuple.of(rank), row)) break;
      page.addTasks(row);
    }
    return page.setNextPageToken(pager.nextToken()).build();
  }

  private boolean offer(
      Index.Entry at, JobRecord record, Predicate<Job> wanted, Pager pager, JobPage.Builder page) {
    if (!reader.maySee(record.getJob())) return pager.skips(at.key(), record.getSerializedSize());
    if (!wanted.test(record.getJob())) return pager.passes(at.key(), record.getSerializedSize());
    boolean fits = pager.shows(at.key(), record.getJob());
    if (fits) page.addJobs(record.getJob());
    return fits;
  }

  private static int firstRank(GraphRecord record, byte[] start) {
    long asked = start.length == 0 ? 0 : Tuple.number(start);
    return (int) Math.max(record.getEvicted(), Math.min(asked, record.getGraph().getTasks()));
  }

  /** A task's place in its graph tells of the other tasks, so it goes with the graph. */
  private TaskRow row(String graphId, int rank, Job job, boolean withPlace) {
    GraphNode node = rules.graphs.node(graphId, rank);
    TaskRow.Builder row =
        TaskRow.newBuilder().setName(node.getName()).setState(job.getState()).setJob(job);
    if (withPlace) {
      row.setDepth(node.getDepth()).setRank(rank).addAllParentRanks(node.getParentsList());
    }
    return row.build();
  }

  private Iterable<Index.Entry> entries(Table<Page> table, Position form, Pager pager) {
    return rules.open.index(table).range(Tuple.EMPTY, pager.start(form));
  }
}
