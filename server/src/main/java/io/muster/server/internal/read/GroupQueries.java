package io.muster.server.internal.read;

import io.muster.ops.SigningKey;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.processors.internal.health.WorkerHealthTracker;
import io.muster.proto.BufferedOpPage;
import io.muster.proto.Checkpoint;
import io.muster.proto.GroupRow;
import io.muster.proto.GroupRowPage;
import io.muster.proto.GroupState;
import io.muster.proto.Receipt;
import io.muster.proto.SignedCheckpoint;
import io.muster.proto.WorkerHealth;
import io.muster.proto.WorkerHealthPage;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.paging.Position;
import io.muster.rules.internal.store.Tuple;
import io.muster.server.internal.http.ApiException;
import io.muster.topology.internal.query.GroupStores;
import java.util.List;
import org.apache.kafka.streams.errors.InvalidStateStoreException;

/** Queries about a group as a whole. */
public final class GroupQueries {
  private static final int WORKERS_AT_ONCE = 1_024;

  private final SigningKey serviceKey;

  public GroupQueries(SigningKey serviceKey) {
    this.serviceKey = serviceKey;
  }

  public SignedCheckpoint checkpoint(GroupQuery query) {
    Checkpoint checkpoint = query.view().checkpoint();
    // The heads are read apart from the rest, and a mix of two commits must never be signed.
    if (checkpoint.getSequence() < query.stores().head().getGroupSequence()) {
      throw new InvalidStateStoreException("the group changed during the read");
    }
    return Checkpoints.sign(serviceKey, checkpoint);
  }

  public static GroupState state(GroupQuery query) {
    return query.seen().state(query.nowMs()).orElseThrow();
  }

  public static GroupRowPage rows(GroupQuery query) {
    String prefix = query.parameters().text("prefix");
    query.awaitTable(GroupStores::groupTableReached);
    return query.paged(
        pager -> {
          List<GroupRow> rows =
              query.stores().groupTable().list(prefix, query.reader()::maySee, row -> true, pager);
          return GroupRowPage.newBuilder()
              .addAllRows(rows.stream().map(query.view()::described).toList())
              .setNextPageToken(pager.nextToken())
              .build();
        });
  }

  public static BufferedOpPage buffered(GroupQuery query) {
    return query.paged(query.seen().listings()::buffered);
  }

  public static Receipt receipt(GroupQuery query) {
    String opId = query.parameters().required("id");
    return query
        .seen()
        .receipt(opId)
        .orElseThrow(() -> ApiException.notFound("receipt of op", opId));
  }

  public static WorkerHealthPage workers(GroupQuery query) {
    WorkerHealthTracker workers =
        query
            .stores()
            .workers()
            .orElseThrow(() -> new InvalidStateStoreException("only the owner follows workers"));
    return query.paged(
        pager -> workers(query, workers, pager).setNextPageToken(pager.nextToken()).build());
  }

  /** The tracker is bounded, so no scan of it skips too many. */
  private static WorkerHealthPage.Builder workers(
      GroupQuery query, WorkerHealthTracker workers, Pager pager) {
    WorkerHealthPage.Builder page = WorkerHealthPage.newBuilder();
    String from = Tuple.text(pager.start(Position.NAME));
    boolean onlyItself = !query.reader().readsEveryKind();
    if (onlyItself && from.compareTo(query.caller()) < 0) from = query.caller();
    while (true) {
      List<WorkerHealth> some =
          workers.of(query.groupId(), from, onlyItself ? 1 : WORKERS_AT_ONCE, query.nowMs());
      for (WorkerHealth worker : some) {
        String did = worker.getDid();
        if (!query.seen().maySeeWorker(did)) continue;
        if (!pager.shows(Tuple.of(did), worker)) return page;
        page.addWorkers(worker.toBuilder().setLeases(query.view().leases(did)));
      }
      if (some.size() < WORKERS_AT_ONCE) return page;
      from = some.get(some.size() - 1).getDid() + '\0';
    }
  }
}
