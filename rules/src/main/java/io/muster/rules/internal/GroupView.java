package io.muster.rules.internal;

import io.muster.ops.internal.op.OpIds;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Artifact;
import io.muster.proto.BufferedOp;
import io.muster.proto.BufferedOpPage;
import io.muster.proto.CacheEntry;
import io.muster.proto.Checkpoint;
import io.muster.proto.Graph;
import io.muster.proto.GraphPage;
import io.muster.proto.GroupRow;
import io.muster.proto.GroupRowPage;
import io.muster.proto.GroupState;
import io.muster.proto.Job;
import io.muster.proto.JobPage;
import io.muster.proto.KindCountsPage;
import io.muster.proto.Receipt;
import io.muster.proto.TaskPage;
import io.muster.proto.TaskRow;
import io.muster.rules.internal.group.KeyRights;
import io.muster.rules.internal.refusal.RefusalWords;
import io.muster.rules.internal.roster.Jobs;
import io.muster.rules.internal.roster.LeaseIndex;
import io.muster.rules.internal.state.GraphNode;
import io.muster.rules.internal.state.GraphRecord;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.state.WaitingOp;
import io.muster.rules.internal.step.Entries;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Patterns;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Page;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * Answers questions about one group from the rules' own store. It caches what it reads, so make one
 * for each request. Any method may throw {@link StaleReadException}.
 */
public final class GroupView {
  private final GroupRules rules;
  private final OpenGroup open;
  private final WriteSet writeSet;
  private final Jobs jobs;
  private final Head head;

  public GroupView(Store store, String groupId) {
    this.rules = new GroupRules(store, groupId);
    this.open = rules.open;
    this.writeSet = open.writeSet();
    this.jobs = rules.roster.jobs();
    this.head = open.head().build();
  }

  /** Returns the head, if any op has been recorded. The group may not be founded yet. */
  public Optional<Head> head() {
    return head.getSequence() == 0 ? Optional.empty() : Optional.of(head);
  }

  public Optional<GroupState> state(long nowMs) {
    if (!head.getFounded()) return Optional.empty();
    return Optional.of(
        GroupState.newBuilder()
            .setGroup(rules.rows.described())
            .setSequence(head.getSequence())
            .setLogTimeMs(head.getLogTimeMs())
            .setHlc(head.getHlc())
            .setChainHead(head.getChainHead())
            .setRootHash(StoredState.rootHash(head))
            .setBufferedOps(head.getBufferedOps())
            .setHeadCount(head.getHeadCount())
            .setCoordinatorQuietMs(Math.max(0, nowMs - head.getCoordinatorSeenMs()))
            .build());
  }

  public Checkpoint checkpoint() {
    return Checkpoint.newBuilder()
        .setVersion(Entries.VERSION)
        .setGroupId(open.groupId())
        .setSequence(head.getSequence())
        .setLogTimeMs(head.getLogTimeMs())
        .setChainHead(head.getChainHead())
        .setStateHash(StoredState.stateHash(head))
        .setRootHash(StoredState.rootHash(head))
        .addAllHeads(rules.heads.first())
        .build();
  }

  public Optional<Job> jobRow(String jobId) {
    return Optional.ofNullable(jobs.find(jobId)).map(JobRecord::getJob);
  }

  /** Returns a job with its payload and result. */
  public Optional<Job> job(String jobId) {
    return Optional.ofNullable(jobs.find(jobId))
        .map(it -> withResult(it).toBuilder().setPayload(jobs.payload(it)).build());
  }

  public Optional<String> explain(String jobId, long nowMs) {
    return Optional.ofNullable(jobs.find(jobId)).map(it -> new Explanation(rules, it).at(nowMs));
  }

  /**
   * Lists the ready jobs of a kind or pattern that routes admit for a node, or for any if empty.
   */
  public JobPage pending(
      String kind, String node, Predicate<Job> visible, String token, int limit) {
    Pager pager = new Pager(token, limit);
    JobPage.Builder page = JobPage.newBuilder();
    Predicate<String> admitted =
        each -> node.isEmpty() || List.of("", node).contains(rules.rows.route(each));
    if (!Patterns.isPrefix(kind) && !admitted.test(kind)) return page.build();
    Predicate<Index.Entry> visitor =
        entry -> {
          if (!pager.reaches(entry.key())) return false;
          Job job = writeSet.require(Table.JOBS, entry.value()).getJob();
          if (admitted.test(job.getKind()) && visible.test(job)) page.addJobs(pager.counted(job));
          return true;
        };
    rules.roster.ready().list(kind, pager.start(), visitor);
    return page.setNextPageToken(pager.nextToken()).build();
  }

  /** Lists the Claimed jobs whose deadline has passed. */
  public JobPage overdue(long nowMs, Predicate<Job> visible, String token, int limit) {
    Pager pager = new Pager(token, limit);
    JobPage.Builder page = JobPage.newBuilder();
    for (Index.Entry lease : entries(Table.LEASES, pager)) {
      if (Tuple.number(lease.key()) >= nowMs || !pager.reaches(lease.key())) break;
      Job job = jobs.require(LeaseIndex.jobId(lease)).getJob();
      if (visible.test(job)) page.addJobs(pager.counted(job));
    }
    return page.setNextPageToken(pager.nextToken()).build();
  }

  public BufferedOpPage buffered(String token, int limit) {
    Pager pager = new Pager(token, limit);
    BufferedOpPage.Builder page = BufferedOpPage.newBuilder();
    for (Index.Entry entry : entries(Table.BUFFER, pager)) {
      if (!pager.reaches(entry.key())) break;
      WaitingOp waiting = writeSet.require(Table.WAITING_OPS, entry.value());
      BufferedOp.Builder op =
          BufferedOp.newBuilder()
              .setOpId(Hex.of(entry.value()))
              .setAuthor(waiting.getAuthor())
              .addAllMissingParents(waiting.getMissingParentsList())
              .setBufferedAtMs(waiting.getBufferedAtMs());
      page.addOps(pager.counted(op.build()));
    }
    return page.setNextPageToken(pager.nextToken()).build();
  }

  public KindCountsPage kinds(String token, int limit) {
    Pager pager = new Pager(token, limit);
    KindCountsPage.Builder page = KindCountsPage.newBuilder();
    for (Index.Entry entry : entries(Table.KINDS, pager)) {
      if (!pager.reaches(entry.key())) break;
      page.addKinds(pager.counted(writeSet.require(Table.KIND_COUNTS, entry.key())));
    }
    return page.setNextPageToken(pager.nextToken()).build();
  }

  /** Lists group rows by the start of their names, with the fields that queries work out. */
  public GroupRowPage rows(String namePrefix, String token, int limit) {
    Pager pager = new Pager(token, limit);
    GroupRowPage.Builder page = GroupRowPage.newBuilder();
    Index names = open.index(Table.ROW_NAMES);
    for (Index.Entry entry : names.range(Tuple.of(namePrefix), pager.start())) {
      if (!pager.reaches(entry.key())) break;
      page.addRows(pager.counted(described(writeSet.require(Table.GROUP_ROWS, entry.key()))));
    }
    return page.setNextPageToken(pager.nextToken()).build();
  }

  /** Returns a row with the fields that are worked out and not stored. */
  public GroupRow described(GroupRow stored) {
    GroupRow.Builder row = stored.toBuilder();
    if (row.hasGroup()) row.setGroup(rules.rows.described());
    if (row.hasRoute()) {
      String target = row.getRoute().getRoute();
      row.getRouteBuilder().setStalled(!target.isEmpty() && !isMember(target));
    }
    if (row.hasSchedule()) {
      String scheduleId = row.getSchedule().getScheduleId();
      row.getScheduleBuilder().setNextRunMs(rules.roster.schedules().nextRunMs(scheduleId));
      rules.roster.schedules().leftOut(scheduleId).ifPresent(row::setLeftOutRun);
    }
    return row.build();
  }

  /** Lists graphs, newest first. */
  public GraphPage graphs(String token, int limit) {
    Pager pager = new Pager(token, limit);
    GraphPage.Builder page = GraphPage.newBuilder();
    for (Index.Entry entry : entries(Table.GRAPHS_BY_AGE, pager)) {
      if (!pager.reaches(entry.key())) break;
      Graph graph = writeSet.require(Table.GRAPHS, Tuple.text(entry.key(), Long.BYTES)).getGraph();
      page.addGraphs(pager.counted(graph.toBuilder().clearInput().build()));
    }
    return page.setNextPageToken(pager.nextToken()).build();
  }

  public Optional<Graph> graph(String graphId) {
    return Optional.ofNullable(rules.graphs.find(graphId)).map(GraphRecord::getGraph);
  }

  /** Lists a graph's tasks by rank. */
  public TaskPage tasks(String graphId, String token, int limit) {
    GraphRecord record = rules.graphs.find(graphId);
    if (record == null) return TaskPage.getDefaultInstance();
    IntStream ranks = IntStream.range(record.getEvicted(), record.getGraph().getTasks());
    return taskPage(graphId, ranks, new Pager(token, limit), JobRecord::getJob);
  }

  /** Lists the parents of a task, with their results. */
  public TaskPage parents(String jobId, String token, int limit) {
    JobRecord task = jobs.find(jobId);
    GraphRecord record = task == null ? null : rules.graphs.find(task.getJob().getGraphId());
    if (task == null || record == null) return TaskPage.getDefaultInstance();
    String graphId = task.getJob().getGraphId();
    IntStream ranks =
        rules.graphs.node(graphId, task.getRank()).getParentsList().stream()
            .mapToInt(Integer::intValue)
            .filter(rank -> rank >= record.getEvicted());
    return taskPage(graphId, ranks, new Pager(token, limit), this::withResult);
  }

  public Optional<Artifact> artifact(String artifactId) {
    return Optional.ofNullable(writeSet.get(Table.ARTIFACTS, artifactId));
  }

  /** Returns a cache entry whose author may still complete that kind. */
  public Optional<CacheEntry> cacheEntry(String kind, String context, String cacheKey) {
    return Optional.ofNullable(rules.roster.cache().trusted(kind, context, cacheKey));
  }

  public Optional<Receipt> receipt(String opId) {
    return OpIds.isValid(opId)
        ? Optional.ofNullable(rules.receipts.find(opId)).map(RefusalWords::added)
        : Optional.empty();
  }

  public boolean isMember(String did) {
    return rules.rows.member(did) != null;
  }

  public long leases(String did) {
    return rules.roster.leaseIndex().count(did);
  }

  public Reader reader(String did, long nowMs) {
    Set<String> contexts = new HashSet<>();
    for (GroupRow row : rules.rows.withPrefix(RowNames.contextsOf(did))) {
      contexts.add(row.getContextMember().getContext());
    }
    boolean inAll = contexts.size() == rules.rows.count(RowNames.CONTEXTS);
    KeyRights rights = rules.authority.at(did, Math.max(nowMs, head.getLogTimeMs()));
    return new Reader(rights, contexts, inAll);
  }

  private TaskPage taskPage(
      String graphId, IntStream ranks, Pager pager, Function<JobRecord, Job> shown) {
    TaskPage.Builder page = TaskPage.newBuilder();
    int start = pager.startNumber();
    for (int rank : ranks.filter(each -> each >= start).toArray()) {
      if (!pager.reaches(Tuple.of(rank))) break;
      GraphNode node = rules.graphs.node(graphId, rank);
      Job job = shown.apply(rules.graphs.task(graphId, rank));
      TaskRow.Builder row =
          TaskRow.newBuilder()
              .setName(node.getName())
              .setState(job.getState())
              .setDepth(node.getDepth())
              .setRank(rank)
              .addAllParentRanks(node.getParentsList())
              .setJob(job);
      page.addTasks(pager.counted(row.build()));
    }
    return page.setNextPageToken(pager.nextToken()).build();
  }

  private Job withResult(JobRecord record) {
    return record.getJob().toBuilder().setResult(jobs.result(record)).build();
  }

  private Iterable<Index.Entry> entries(Table<Page> table, Pager pager) {
    return open.index(table).range(Tuple.EMPTY, pager.start());
  }
}
