package io.muster.benchmarks;

import com.google.protobuf.ByteString;
import io.muster.client.Muster;
import io.muster.load.internal.Load;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.ClaimNext;
import io.muster.proto.CompleteJob;
import io.muster.proto.KindCounts;
import io.muster.proto.Op;
import io.muster.proto.ScheduleJob;
import io.muster.rules.internal.Capabilities;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;

/**
 * Signs ops beforehand, as one key in one group, so that a measurement times the pipeline alone.
 */
final class PresignedOps {
  private final SigningKey key;
  private final String groupId;
  private final HybridClock clock = new HybridClock(System::currentTimeMillis);

  PresignedOps(SigningKey key, String groupId) {
    this.key = key;
    this.groupId = groupId;
  }

  /** Returns a new member of the owner's group, with every capability. */
  static PresignedOps memberOf(Muster owner) {
    SigningKey key = SigningKey.generate();
    owner.admin().addMember(key.did(), Capabilities.ALL);
    return new PresignedOps(key, owner.groupId());
  }

  static String jobId(String kind, int number) {
    return kind + "-" + (1_000_000_000 + number);
  }

  static Action schedule(String kind, int number) {
    ScheduleJob.Builder job =
        ScheduleJob.newBuilder()
            .setJobId(jobId(kind, number))
            .setKind(kind)
            .setPayload(ByteString.copyFrom(Load.payload(0)));
    return Action.newBuilder().setScheduleJob(job).build();
  }

  static Action claim(String kind, int count, long leaseMs) {
    ClaimNext.Builder claim =
        ClaimNext.newBuilder().addKinds(kind).setCount(count).setLeaseDurationMs(leaseMs);
    return Action.newBuilder().setClaimNext(claim).build();
  }

  static Action complete(String kind, int number) {
    CompleteJob.Builder done = CompleteJob.newBuilder().setJobId(jobId(kind, number)).setAttempt(1);
    return Action.newBuilder().setCompleteJob(done).build();
  }

  /** Fails unless the group has that many jobs of a kind in the state that {@code count} reads. */
  static void expect(Muster owner, String kind, ToLongFunction<KindCounts> count, long wanted) {
    long found =
        owner.queries().kinds().filter(it -> it.getKind().equals(kind)).mapToLong(count).sum();
    if (found != wanted)
      throw new IllegalStateException(found + " " + kind + " jobs, not " + wanted);
  }

  VerifiedOp sign(Action action, String... parents) {
    return sign(Op.newBuilder().addActions(action).addAllParents(List.of(parents)));
  }

  /** Signs one op with an action for each of a thousand numbers. */
  VerifiedOp batch(int first, IntFunction<Action> action) {
    return sign(
        Op.newBuilder()
            .addAllActions(IntStream.range(first, first + Load.BATCH).mapToObj(action).toList()));
  }

  /** Schedules jobs in batches. Each batch is signed as it is read, so none is kept. */
  Iterable<VerifiedOp> scheduleAll(String kind, int from, int to) {
    return () ->
        IntStream.iterate(from, first -> first < to, first -> first + Load.BATCH)
            .mapToObj(first -> batch(first, number -> schedule(kind, number)))
            .iterator();
  }

  VerifiedOp sign(Op.Builder op) {
    return VerifiedOp.sign(key, op.setGroupId(groupId).setHlc(clock.tick()));
  }
}
