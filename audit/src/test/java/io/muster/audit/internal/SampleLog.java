package io.muster.audit.internal;

import com.google.protobuf.ByteString;
import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.AuditWriter;
import io.muster.audit.internal.file.AuditWriter.Rolling;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.replay.Expectations;
import io.muster.audit.internal.replay.KnownCheckpoint;
import io.muster.audit.internal.snapshot.Snapshot;
import io.muster.audit.internal.snapshot.SnapshotWriter;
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
import io.muster.proto.Member;
import io.muster.proto.Op;
import io.muster.proto.ScheduleJob;
import io.muster.proto.SignedCheckpoint;
import io.muster.proto.StoredPairs;
import io.muster.proto.UpgradeGroup;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.Rules;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.state.Head;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Runs ops through the real rules and keeps the events, as the service does. */
public final class SampleLog {
  public static final SigningKey OWNER = key("owner");
  public static final SigningKey WORKER = key("worker");
  public static final SigningKey SERVICE = key("service");
  public static final String GROUP = GroupIds.of(OWNER.did(), "ledger");
  public static final int NEWER_VERSION = RulesVersion.NEWEST.number() + 1;
  public static final int LEASE_MS = 1_000;
  public static final Rolling EACH_ENTRY = new Rolling(1, Long.MAX_VALUE);

  public final MemoryStore store = new MemoryStore();
  public final List<Step> steps = new ArrayList<>();
  public final List<Event> events = new ArrayList<>();
  public long nowMs = 1_700_000_000_000L;

  public SampleLog() {
    this(RulesVersion.V1);
  }

  public SampleLog(RulesVersion version) {
    CreateGroup.Builder founding = CreateGroup.newBuilder().setName("ledger");
    send(
        OWNER,
        Action.newBuilder().setCreateGroup(founding.setRulesVersion(version.numberUnlessFirst())));
  }

  /** Copies the start of another log, with the heartbeats that follow its entries. */
  public SampleLog(SampleLog original, long entries) {
    for (Event event : original.events) {
      if (event.getSequence() > entries) break;
      if (event.hasLink()) resend(event, event.getLogTimeMs());
      else events.add(event);
    }
  }

  /**
   * Eight entries: a job is granted, expires, is refused a late result, and the owner finishes it.
   */
  public static SampleLog story() {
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

  /** Returns what a reader expects of a service that runs with its default settings. */
  public static Expectations expecting(@Nullable KnownCheckpoint known, String... serviceKeys) {
    return new Expectations(List.of(serviceKeys), known, Duration.ofSeconds(30), false);
  }

  public static SigningKey key(String name) {
    return SigningKey.fromSeed(Sha256.of(name.getBytes(StandardCharsets.UTF_8)));
  }

  public static List<Capability> workersCapabilities() {
    return List.of(
        Capability.newBuilder().setAbility(Capability.Ability.CLAIM).build(),
        Capability.newBuilder().setAbility(Capability.Ability.COMPLETE).build());
  }

  public static Action.Builder schedule(String jobId, ByteString payload) {
    return Action.newBuilder()
        .setScheduleJob(ScheduleJob.newBuilder().setJobId(jobId).setKind("k").setPayload(payload));
  }

  public static Action.Builder schedule(String jobId) {
    return schedule(jobId, ByteString.copyFromUtf8("payload of " + jobId));
  }

  public static Action.Builder addAdmin(SigningKey key) {
    AddMember.Builder admin =
        AddMember.newBuilder().setMember(key.did()).setRole(Member.Role.ADMIN);
    return Action.newBuilder().setAddMember(admin.addAllCapabilities(workersCapabilities()));
  }

  public static Action.Builder claim(int count) {
    return Action.newBuilder()
        .setClaimNext(
            ClaimNext.newBuilder().addKinds("k").setCount(count).setLeaseDurationMs(LEASE_MS));
  }

  public static Action.Builder complete(String jobId, int attempt) {
    return Action.newBuilder()
        .setCompleteJob(CompleteJob.newBuilder().setJobId(jobId).setAttempt(attempt));
  }

  public void send(SigningKey key, Action.Builder... actions) {
    sendStamped(nowMs + 1, key, actions);
  }

  public void sendStamped(long stampMs, SigningKey key, Action.Builder... actions) {
    Op.Builder op = Op.newBuilder().setGroupId(GROUP).setHlc(HybridClock.reading(stampMs, 0));
    for (Action.Builder action : actions) op.addActions(action);
    run(VerifiedOp.sign(key, op), nowMs + 1);
  }

  /** Runs the op of another log's entry, which takes no key. */
  public void resend(Event entry, long logTimeMs) {
    run(VerifiedOp.trusted(entry.getLink().getOp()), logTimeMs);
  }

  public Event entry(long sequence) {
    return events.stream().filter(it -> it.getSequence() == sequence).findFirst().orElseThrow();
  }

  private void run(VerifiedOp op, long logTimeMs) {
    nowMs = logTimeMs;
    Step step = Rules.step(store, op, nowMs, op.author().equals(SERVICE.did()));
    steps.add(step);
    step.events().forEach(emitted -> events.add(emitted.event()));
  }

  public void heartbeat() {
    heartbeat(SERVICE);
  }

  public void heartbeat(SigningKey key) {
    events.add(
        Event.newBuilder()
            .setGroupId(GROUP)
            .setHeartbeat(Checkpoints.sign(key, checkpoint()))
            .build());
  }

  public Checkpoint checkpoint() {
    return new GroupView(store, GROUP).checkpoint();
  }

  public SignedCheckpoint signed() {
    return Checkpoints.sign(SERVICE, checkpoint());
  }

  public AuditLog export(Path folder, Rolling rolling) throws IOException, BadLogException {
    try (AuditWriter writer = AuditWriter.export(folder, GROUP, rolling)) {
      feed(writer);
      writer.finish(signed());
    }
    return AuditLog.in(folder, GROUP);
  }

  public Snapshot snapshot(Path folder) throws IOException {
    SnapshotWriter writer = new SnapshotWriter(folder, GROUP);
    for (Map.Entry<byte[], byte[]> pair : store.sorted().entrySet()) {
      writer.add(pair.getKey(), pair.getValue());
    }
    return writer.finish(SERVICE);
  }

  /** Returns the stored pairs, with a head that names a version which this release lacks. */
  public StoredPairs pairsOfANewerRelease() {
    StoredPairs.Builder pairs = StoredPairs.newBuilder();
    store
        .sorted()
        .forEach(
            (key, value) ->
                pairs
                    .addPairsBuilder()
                    .setKey(ByteString.copyFrom(key))
                    .setValue(ByteString.copyFrom(value)));
    Head head = StoredState.head(store, GROUP).orElseThrow();
    byte[] newer = head.toBuilder().setVersion(NEWER_VERSION).build().toByteArray();
    pairs.getPairsBuilder(0).setValue(ByteString.copyFrom(newer));
    return pairs.build();
  }

  /** Adds an upgrade as a newer release would record it. This one's rules cannot follow. */
  public void upgradeByANewerRelease() {
    send(OWNER, Action.newBuilder().setUpgradeGroup(UpgradeGroup.getDefaultInstance()));
    Event.Builder upgrade = events.remove(events.size() - 1).toBuilder();
    upgrade.getLinkBuilder().setOfferedRulesVersion(NEWER_VERSION);
    events.add(upgrade.build());
  }

  /** Writes the log as the sink does, with no checkpoints but the heartbeats. */
  public AuditLog sink(Path folder, Rolling rolling) throws IOException, BadLogException {
    try (AuditWriter writer = AuditWriter.growing(folder, GROUP, rolling)) {
      feed(writer);
    }
    return AuditLog.in(folder, GROUP);
  }

  public void feed(AuditWriter writer) throws IOException, BadLogException {
    for (Event event : events) writer.append(event, event.toByteArray());
  }
}
