package io.muster.server.internal.read;

import io.muster.ops.SigningKey;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.processors.internal.health.WorkerHealthTracker;
import io.muster.proto.BufferedOpPage;
import io.muster.proto.Checkpoint;
import io.muster.proto.Event;
import io.muster.proto.GroupRow;
import io.muster.proto.GroupRowPage;
import io.muster.proto.GroupState;
import io.muster.proto.Receipt;
import io.muster.proto.SignedCheckpoint;
import io.muster.proto.WorkerHealth;
import io.muster.proto.WorkerHealthPage;
import io.muster.server.internal.http.ApiException;
import io.muster.topology.internal.query.GroupStores;
import io.muster.topology.internal.query.TableView;
import java.util.List;
import org.apache.kafka.streams.errors.InvalidStateStoreException;

/** Queries about a group as a whole. */
public final class GroupQueries {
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
    return query.view().state(query.nowMs()).orElseThrow();
  }

  public static GroupRowPage rows(GroupQuery query) {
    String prefix = query.parameters().text("prefix");
    query.awaitTable(GroupStores::groupTableReached);
    TableView.Slice<GroupRow> slice =
        query.paged(
            (token, limit) ->
                query
                    .stores()
                    .groupTable()
                    .list(prefix, GroupQuery.nameIn(token), query.reader()::maySee, limit));
    return GroupRowPage.newBuilder()
        .addAllRows(slice.rows().stream().map(query.view()::described).toList())
        .setNextPageToken(GroupQuery.pageToken(slice.next()))
        .build();
  }

  public static BufferedOpPage buffered(GroupQuery query) {
    BufferedOpPage page = query.paged(query.view()::buffered);
    boolean all = query.reader().mayRead("", "");
    return page.toBuilder()
        .clearOps()
        .addAllOps(
            page.getOpsList().stream()
                .filter(op -> all || op.getAuthor().equals(query.caller()))
                .toList())
        .build();
  }

  public static Receipt receipt(GroupQuery query) {
    String opId = query.parameters().required("id");
    return query
        .view()
        .receipt(opId)
        .flatMap(receipt -> query.reader().filter(Event.newBuilder().addReceipts(receipt).build()))
        .orElseThrow(() -> ApiException.notFound("receipt of op", opId))
        .getReceipts(0);
  }

  public static WorkerHealthPage workers(GroupQuery query) {
    WorkerHealthTracker workers =
        query
            .stores()
            .workers()
            .orElseThrow(() -> new InvalidStateStoreException("only the owner follows workers"));
    return query.paged(
        (token, limit) -> {
          List<WorkerHealth> found =
              workers.of(query.groupId(), GroupQuery.nameIn(token), limit + 1, query.nowMs());
          WorkerHealthPage.Builder page = WorkerHealthPage.newBuilder();
          if (found.size() > limit)
            page.setNextPageToken(GroupQuery.pageToken(found.get(limit).getDid()));
          for (WorkerHealth worker : found.subList(0, Math.min(limit, found.size()))) {
            String did = worker.getDid();
            boolean visible = query.reader().mayRead("", "") || did.equals(query.caller());
            if (visible && query.view().isMember(did)) {
              page.addWorkers(worker.toBuilder().setLeases(query.view().leases(did)));
            }
          }
          return page.build();
        });
  }
}
