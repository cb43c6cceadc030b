package io.muster.system.service;

import com.google.protobuf.ByteString;
import com.google.protobuf.TextFormat;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Capability;
import io.muster.proto.Op;
import io.muster.proto.ScheduleJob;
import io.muster.rules.internal.ucan.DelegationTokens;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Signs ops for one group, and builds the actions that these tests use. */
record Ops(SigningKey owner, String name, String groupId) {
  private static final AtomicLong NONCE = new AtomicLong();

  static Ops forNewGroup(SigningKey owner) {
    String name = "group-" + NONCE.incrementAndGet();
    return new Ops(owner, name, GroupIds.of(owner.did(), name));
  }

  Op.Builder draft(Action... actions) {
    return Op.newBuilder()
        .setGroupId(groupId)
        .setHlc(HybridClock.reading(System.currentTimeMillis(), 0))
        .setNonce(ByteString.copyFromUtf8(Long.toString(NONCE.incrementAndGet())))
        .addAllActions(List.of(actions));
  }

  VerifiedOp by(SigningKey author, Action... actions) {
    return VerifiedOp.sign(author, draft(actions));
  }

  VerifiedOp byOwner(Action... actions) {
    return by(owner, actions);
  }

  VerifiedOp after(String parent, SigningKey author, Action... actions) {
    return VerifiedOp.sign(author, draft(actions).addParents(parent));
  }

  VerifiedOp founding() {
    return byOwner(action("create_group { name: '%s' }", name));
  }

  VerifiedOp founding(int rulesVersion) {
    return byOwner(action("create_group { name: '%s' rules_version: %d }", name, rulesVersion));
  }

  /** Returns the action by which a guest joins, with a new token that lends it some kinds. */
  Action join(SigningKey issuer, SigningKey guest, String kindPrefix) {
    long nowMs = System.currentTimeMillis();
    List<Capability> lent = admit(guest, kindPrefix).getAddMember().getCapabilitiesList();
    String token =
        DelegationTokens.issue(
            issuer, groupId, guest.did(), lent, nowMs - 60_000, nowMs + 3_600_000, null);
    return action("join { tokens: '%s' }", token);
  }

  /** Parses an action from Protobuf's text format. */
  @SuppressWarnings("AnnotateFormatMethod") // The annotation is not on the class path.
  static Action action(String format, Object... arguments) {
    try {
      return TextFormat.parse(format.formatted(arguments), Action.class);
    } catch (TextFormat.ParseException e) {
      throw new IllegalArgumentException(e);
    }
  }

  static Action schedule(String jobId, String kind) {
    return schedule(jobId, kind, 0);
  }

  static Action schedule(String jobId, String kind, int payloadBytes) {
    byte[] payload = new byte[payloadBytes];
    new Random(payloadBytes).nextBytes(payload);
    ScheduleJob.Builder job = ScheduleJob.newBuilder().setJobId(jobId).setKind(kind);
    return Action.newBuilder().setScheduleJob(job.setPayload(ByteString.copyFrom(payload))).build();
  }

  static Action claim(String kind, int count, long leaseMs) {
    return action(
        "claim_next { kinds: '%s' count: %d lease_duration_ms: %d }", kind, count, leaseMs);
  }

  static Action complete(String jobId, int attempt) {
    return action("complete_job { job_id: '%s' attempt: %d result: 'done' }", jobId, attempt);
  }

  /** Adds a member who may do everything to the kinds with a prefix. */
  static Action admit(SigningKey member, String kindPrefix) {
    String kinds = kindPrefix.isEmpty() ? "" : "kind_prefixes: '" + kindPrefix + "'";
    String capabilities =
        Stream.of("READ", "SCHEDULE", "CLAIM", "COMPLETE")
            .map(ability -> "capabilities { ability: " + ability + " " + kinds + " }")
            .collect(Collectors.joining(" "));
    return action("add_member { member: '%s' %s }", member.did(), capabilities);
  }

  static Action noop() {
    return action("noop {}");
  }
}
