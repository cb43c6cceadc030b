package io.muster.client.internal.send;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Op;
import io.muster.proto.ScheduleJob;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class OpQueueTest {
  private final OpQueue queue = new OpQueue(new Backlog(Runnable::run));

  @Test
  void opsKeepTheOrderOfTheirActionsAndStayWithinBothLimits() {
    Random random = new Random(7);
    List<Action> sent = new ArrayList<>();
    for (int i = 0; i < 6_000; i++) {
      Request request = job("j" + i, random.nextInt(400) == 0 ? random.nextInt(800_000) : 10);
      sent.add(request.action());
      queue.add(request);
    }

    List<Action> received = new ArrayList<>();
    Signer signer =
        new Signer(SigningKey.generate(), "0".repeat(32), new GroupClock(Clock.systemUTC()));
    while (!queue.isEmpty()) {
      VerifiedOp op = signer.sign(queue.poll().draft.get());
      assertThat(op.op().getActionsCount()).isBetween(1, 1_000);
      assertThat(op.signed().getSerializedSize()).isLessThanOrEqualTo(VerifiedOp.MAX_BYTES);
      received.addAll(op.op().getActionsList());
    }

    assertThat(received).isEqualTo(sent);
  }

  @Test
  void aDeferredActionAskedForManyTimesJoinsTheNextOpOnceAtItsEnd() {
    DeferredAction deferred = () -> List.of(job("deferred", 0));
    for (int i = 0; i < 1_000; i++) {
      queue.add(job("j" + i, 0));
      queue.add(deferred);
    }

    Op first = queue.poll().draft.get();

    assertThat(first.getActionsCount()).isEqualTo(1_000);
    assertThat(first.getActions(999).getScheduleJob().getJobId()).isEqualTo("deferred");
    assertThat(queue.poll().draft.get().getActionsList()).containsExactly(job("j999", 0).action());
  }

  private static Request job(String id, int payloadBytes) {
    ByteString payload = ByteString.copyFrom(new byte[payloadBytes]);
    return Request.own(
        Action.newBuilder()
            .setScheduleJob(ScheduleJob.newBuilder().setJobId(id).setPayload(payload)));
  }
}
