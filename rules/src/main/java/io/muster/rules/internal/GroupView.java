package io.muster.rules.internal;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.op.OpIds;
import io.muster.proto.Artifact;
import io.muster.proto.CacheEntry;
import io.muster.proto.Capability.Ability;
import io.muster.proto.Checkpoint;
import io.muster.proto.Graph;
import io.muster.proto.GroupRow;
import io.muster.proto.GroupRowPage;
import io.muster.proto.GroupState;
import io.muster.proto.Job;
import io.muster.proto.Member;
import io.muster.proto.Receipt;
import io.muster.rules.internal.group.KeyRights;
import io.muster.rules.internal.group.Shares;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.paging.Position;
import io.muster.rules.internal.refusal.RefusalWords;
import io.muster.rules.internal.roster.Jobs;
import io.muster.rules.internal.state.GraphRecord;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.step.Entries;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Answers questions about one group from the rules' own store, and hides nothing; answer a member
 * from {@link #seenBy}. It caches what it reads, so make one for each request. Any method may throw
 * {@link StaleReadException}.
 */
public final class GroupView {
  private final Store store;
  private final GroupRules rules;
  private final OpenGroup open;
  private final WriteSet writeSet;
  private final Jobs jobs;
  private final Head head;

  public GroupView(Store store, String groupId) {
    this.store = store;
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
            .setRootHash(rootHash())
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
        .setRootHash(rootHash())
        .addAllHeads(rules.heads.first())
        .build();
  }

  public Optional<Job> jobRow(String jobId) {
    return Optional.ofNullable(jobs.find(jobId)).map(JobRecord::getJob);
  }

  /** Returns a job with its payload and result. */
  public Optional<Job> job(String jobId) {
    return Optional.ofNullable(jobs.find(jobId))
        .map(
            it ->
                it.getJob().toBuilder()
                    .setPayload(jobs.payload(it))
                    .setResult(jobs.result(it))
                    .build());
  }

  public Optional<String> explain(String jobId, long nowMs) {
    return seenBy(Reader.ofTheStore()).explain(jobId, nowMs);
  }

  public Listings listings() {
    return new Listings(rules, Reader.ofTheStore());
  }

  public ReaderView seenBy(Reader reader) {
    return new ReaderView(this, rules, reader);
  }

  /** Lists group rows by the start of their names, with the fields that queries work out. */
  public GroupRowPage rows(String namePrefix, String token, int limit) {
    Pager pager = new Pager(token, limit);
    GroupRowPage.Builder page = GroupRowPage.newBuilder();
    Index names = open.index(Table.ROW_NAMES);
    for (Index.Entry entry : names.range(Tuple.of(namePrefix), pager.start(Position.NAME))) {
      GroupRow row = described(writeSet.require(Table.GROUP_ROWS, entry.key()));
      if (!pager.shows(entry.key(), row)) break;
      page.addRows(row);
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
      row.addAllNextRunsMs(rules.roster.schedules().nextRunsMs(row.getSchedule()));
      rules.roster.schedules().leftOut(scheduleId).ifPresent(row::setLeftOutRun);
    }
    return row.build();
  }

  public Optional<Graph> graph(String graphId) {
    return Optional.ofNullable(rules.graphs.find(graphId)).map(GraphRecord::getGraph);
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

  /** Returns whether a key's rights and the routes let it claim jobs of a kind in a context. */
  public boolean mayClaim(String did, String kind, String context) {
    return !rules.authority.permit(did, Ability.CLAIM, kind, context).denied()
        && List.of("", did).contains(rules.rows.route(kind));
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
    return new Reader(rights, contexts::contains, inAll);
  }

  /**
   * Returns the key that answers for a member's use of the service: the one that an admin added or
   * delegated to. Any key can make guests, so a guest may have another key as its sponsor.
   */
  public Optional<String> sponsor(String did) {
    Member member = rules.rows.member(did);
    if (member == null) return Optional.empty();
    return Optional.of(new Shares(open, rules.rows).sponsor(member));
  }

  /** A buffer works out a head's sum only when the head is read as bytes. */
  private ByteString rootHash() {
    boolean summed = !head.getValueSum().isEmpty();
    return StoredState.rootHash(
        summed ? head : StoredState.head(store, open.groupId()).orElse(head));
  }
}
