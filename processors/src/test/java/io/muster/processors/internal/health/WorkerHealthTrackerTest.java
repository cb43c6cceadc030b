package io.muster.processors.internal.health;

import static io.muster.processors.internal.health.WorkerHealthTracker.MAX_WORKERS;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.ClaimNext;
import io.muster.proto.Event;
import io.muster.proto.Op;
import io.muster.proto.Receipt;
import io.muster.proto.WorkerHealth;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.state.Head;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class WorkerHealthTrackerTest {
  private static final String SMALL = "a".repeat(32);
  private static final String LARGE = "b".repeat(32);

  private final WorkerHealthTracker tracker = new WorkerHealthTracker();

  @Test
  void aGroupWithManyWorkersPushesOutOnlyItsOwn() {
    String quiet = claim(SMALL, List.of());
    for (int i = 0; i < MAX_WORKERS; i++) claim(LARGE, List.of());

    assertThat(workers(SMALL)).containsExactly(quiet);
    assertThat(workers(LARGE)).hasSize(MAX_WORKERS - 1);
  }

  @Test
  void aRemovedMemberFreesItsPlace() {
    String gone = claim(SMALL, List.of());
    String next = claim(SMALL, List.of(new Step.RowChange(RowNames.MEMBERS + gone, null)));

    assertThat(workers(SMALL)).containsExactly(next);
  }

  private List<String> workers(String groupId) {
    return tracker.of(groupId, "", MAX_WORKERS, 1_000).stream().map(WorkerHealth::getDid).toList();
  }

  /** Tells the tracker of a new key's claim, in a step that changed some group rows. */
  private String claim(String groupId, List<Step.RowChange> rows) {
    Action claim = Action.newBuilder().setClaimNext(ClaimNext.newBuilder().setCount(1)).build();
    VerifiedOp op =
        VerifiedOp.sign(
            SigningKey.generate(), Op.newBuilder().setGroupId(groupId).addActions(claim));
    Receipt.Builder applied =
        Receipt.newBuilder().setOpId(op.id()).setStatus(Receipt.Status.APPLIED);
    Event event = Event.newBuilder().addReceipts(applied).build();
    tracker.stepped(
        op,
        new Step(
            List.of(new Step.Emitted(event, event.toByteArray())),
            List.of(),
            List.of(),
            List.of(),
            Map.of(),
            Map.of(),
            rows,
            Head.newBuilder().setLogTimeMs(1_000).build(),
            new Step.Tally(0, 0, 0, List.of(), 0)));
    return op.author();
  }
}
