package io.muster.audit.internal;

import com.google.protobuf.ByteString;
import io.muster.audit.internal.file.AuditWriter;
import io.muster.audit.internal.file.AuditWriter.Rolling;
import io.muster.audit.internal.file.BadLogException;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.proto.Action;
import io.muster.proto.AddMember;
import io.muster.proto.Capability;
import io.muster.proto.Checkpoint;
import io.muster.proto.ClaimNext;
import io.muster.proto.CompleteJob;
import io.muster.proto.CreateGroup;
import io.muster.proto.Event;
import io.muster.proto.ExpireWork;
import io.muster.proto.Op;
import io.muster.proto.ScheduleJob;
import io.muster.proto.SignedCheckpoint;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.Rules;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Runs ops through the real rules and keeps the events, as the service does. */
final class SampleLog {
  static final SigningKey OWNER = key("owner");
  static final SigningKey WORKER = key("worker");
  static final SigningKey SERVICE = key("service");
  static final String GROUP = GroupIds.of(OWNER.did(), "ledger");
  static final int LEASE_MS = 1_000;

  final MemoryStore store = new MemoryStore();
  final List<Event> events = new ArrayList<>();
  long nowMs = 1_700_000_000_000L;

  SampleLog() {
    send(OWNER, Action.newBuilder().setCreateGroup(CreateGroup.newBuilder().setName("ledger")));
  }

  /**
   * Eight entries: a job is granted, expires, is refused a late result, and the owner finishes it.
   */
  static SampleLog story() {
    SampleLog ledger = new SampleLog();
    AddMember.Builder member = AddMember.newBuilder().setMember(WORKER.did());
    member.addAllCapabilities(workersCapabilities());
    ledger.send(OWNER, Action.newBuilder().setAddMember(member));
    ledger.send(OWNER, schedule("j", ByteString.copyFromUtf8("payload")));
    ledger.send(WORKER, claim(1));
    ledger.heartbeat();
    ledger.nowMs += 2 * LEASE_MS;
    ledger.send(
        SERVICE,
        Action.newBuilder().setExpireWork(ExpireWork.newBuilder().setJobId("j").setAttempt(1)));
    ledger.send(WORKER, complete("j", 1));
    ledger.nowMs += 60_000;
    ledger.send(OWNER, claim(1));
    ledger.send(OWNER, complete("j", 2));
    return ledger;
  }

  static SigningKey key(String name) {
    return SigningKey.fromSeed(Sha256.of(name.getBytes(StandardCharsets.UTF_8)));
  }

  static List<Capability> workersCapabilities() {
    return List.of(
        Capability.newBuilder().setAbility(Capability.Ability.CLAIM).build(),
        Capability.newBuilder().setAbility(Capability.Ability.COMPLETE).build());
  }

  static Action.Builder schedule(String jobId, ByteString payload) {
    return Action.newBuilder()
        .setScheduleJob(ScheduleJob.newBuilder().setJobId(jobId).setKind("k").setPayload(payload));
  }

  static Action.Builder claim(int count) {
    return Action.newBuilder()
        .setClaimNext(
            ClaimNext.newBuilder().addKinds("k").setCount(count).setLeaseDurationMs(LEASE_MS));
  }

  static Action.Builder complete(String jobId, int attempt) {
    return Action.newBuilder()
        .setCompleteJob(CompleteJob.newBuilder().setJobId(jobId).setAttempt(attempt));
  }

  void send(SigningKey key, Action.Builder... actions) {
    Op.Builder op = Op.newBuilder().setGroupId(GROUP).setHlc(HybridClock.reading(++nowMs, 0));
    for (Action.Builder action : actions) op.addActions(action);
    Rules.step(store, VerifiedOp.sign(key, op), nowMs, key.equals(SERVICE))
        .events()
        .forEach(emitted -> events.add(emitted.event()));
  }

  void heartbeat() {
    events.add(Event.newBuilder().setGroupId(GROUP).setHeartbeat(signed()).build());
  }

  Checkpoint checkpoint() {
    return new GroupView(store, GROUP).checkpoint();
  }

  SignedCheckpoint signed() {
    return Checkpoints.sign(SERVICE, checkpoint());
  }

  void export(Path folder, Rolling rolling) throws IOException, BadLogException {
    try (AuditWriter writer = AuditWriter.export(folder, GROUP, rolling)) {
      feed(writer);
      writer.finish(signed());
    }
  }

  void feed(AuditWriter writer) throws IOException, BadLogException {
    for (Event event : events) writer.append(event, event.toByteArray());
  }
}
