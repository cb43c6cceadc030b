package io.muster.system.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.checkers.internal.Guarantee;
import io.muster.checkers.internal.Guarantees;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Op;
import io.muster.proto.Receipt;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.rig.Rig;
import java.util.EnumSet;
import java.util.List;
import java.util.stream.Stream;

/**
 * Any op that a member could sign, and the chores that follow it, under each version. The rules
 * must not throw, must keep every guarantee, and must leave state that adds up and records that
 * Kafka takes.
 */
final class OpTarget implements Target {
  private static final List<String> AUTHORS = List.of("owner", "alice", "guest", "toy");

  /** The length of an input's author picks the key that signs it. */
  private static final ByteString AS_TOY = ByteString.copyFrom(new byte[AUTHORS.indexOf("toy")]);

  private static final List<String> EXAMPLES =
      List.of(
          "schedule_job job_id=n kind=k key=a run_at_ms=3000 deadline_ms=9000 retry.max_attempts=2",
          "claim_work job_id=g/a lease_duration_ms=1s; claim_next kinds=k,gpu.* count=2 lease_duration_ms=1s wait_ms=2s claim_id=c",
          "report_progress job_id=j attempt=1 progress.percent=5; fail_job job_id=j attempt=1 retryable=true",
          "create_artifact artifact_id=a type=t hash=h source_job=j attempt=1; complete_job job_id=j attempt=1 output_artifacts=a cache_key=c",
          "yield_work job_id=j attempt=1; expire_work job_id=j attempt=1; cancel_job job_id=j; retry_job job_id=j",
          "schedule_graph graph_id=h tasks=a:k,b:k edges=a>b policy=STAGED; cancel_graph graph_id=g; retry_graph graph_id=g",
          "schedule_graph graph_id=p tasks=a:k part_count=2; schedule_graph graph_id=p tasks=b:k part=1 part_count=2",
          "set_schedule schedule.schedule_id=s schedule.kind=k schedule.cron=*/5_1-9_0_1,2_JAN_* schedule.offsets=UTC,0",
          "set_limit limit.name=k limit.concurrency=1 limit.rate=1 limit.period_ms=1s",
          "add_member member=@alice role=ADMIN capabilities=claim:gpu.",
          "update_settings settings.contest_ms=0 settings.job_retention_ms=1 settings.op_retention_ms=1s",
          "route_kind kind=gpu.* route=@alice",
          "transfer_ownership owner=@alice leave=true",
          "list_key did=@alice list=BLOCKED",
          "leave_context context=c",
          "upgrade_group",
          "record_derivation name=d content=x");

  @Override
  public List<byte[]> seeds() {
    Rig rig = new Rig(new MemoryStore());
    Stream<Op.Builder> ofToy =
        EXAMPLES.stream()
            .filter(actions -> actions.contains("_id=j"))
            .map(actions -> rig.draft(actions + "; tick").setAuthor(AS_TOY));
    return Stream.concat(EXAMPLES.stream().map(rig::draft), ofToy)
        .map(op -> op.build().toByteArray())
        .toList();
  }

  @Override
  public boolean accepts(byte[] input) {
    Op op;
    try {
      op = Op.parseFrom(input);
    } catch (InvalidProtocolBufferException e) {
      return false;
    }
    boolean accepted = false;
    for (RulesVersion version : RulesVersion.values()) accepted |= accepts(op.toBuilder(), version);
    return accepted;
  }

  private static boolean accepts(Op.Builder draft, RulesVersion version) {
    MemoryStore store = new MemoryStore();
    Rig rig = new Rig(store, version);
    Guarantees guarantees =
        new Guarantees(
            1_000, EnumSet.complementOf(EnumSet.of(Guarantee.DURABLE, Guarantee.REPLAYABLE)));
    rig.listen(step -> step.events().forEach(event -> guarantees.event(event.bytes())));
    rig.found("")
        .admit("all", "alice")
        .admit("read:gpu.,schedule:gpu.,claim:gpu.,complete:gpu.", "toy");
    rig.given("owner", "create_context name=c");
    rig.given(
        "owner",
        "schedule_job job_id=j kind=k; claim_next kinds=k count=1 lease_duration_ms=2s;"
            + " schedule_graph graph_id=g tasks=a:k,b:gpu.x edges=a>b");
    String author = AUTHORS.get(draft.getAuthor().size() % AUTHORS.size());

    Step step = rig.publish(onTheWire(rig.sign(author, draft)));
    rig.pass(5_000);

    StoredState.Sum sum = new StoredState.Sum();
    store.sorted().forEach(sum::add);
    assertThat(sum.matches(rig.view().head().orElseThrow())).isTrue();
    assertThat(guarantees.finish(rig.nowMs())).isEmpty();
    assertThat(step.events()).allMatch(event -> event.bytes().length < 1_000_000);
    return Rig.receipts(step).stream().noneMatch(it -> it.getStatus() == Receipt.Status.REJECTED);
  }

  /** Returns the op as the service reads it, which is without its unknown fields. */
  private static VerifiedOp onTheWire(VerifiedOp op) {
    return VerifiedOp.trusted(op.signed());
  }
}
