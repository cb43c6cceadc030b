package io.muster.system.faults;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.checkers.internal.Guarantees;
import io.muster.client.Muster;
import io.muster.client.Ops;
import io.muster.client.TappedConnections;
import io.muster.ops.SigningKey;
import io.muster.proto.Event;
import io.muster.proto.JobChange.Cause;
import io.muster.proto.Op;
import io.muster.proto.Receipt;
import io.muster.proto.SignedOp;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

/**
 * Stops an instance between an answer and its commit.
 *
 * <p>One op schedules a job and claims it. Once its receipt has come over POST, and its receipt,
 * change and grant on a stream, the group's owner is frozen. A commit first writes its events, so
 * if the events topic then lacks the op, even uncommitted, the owner is inside the window and will
 * stay there. If not, it is thawed, and another op is tried.
 */
final class AnswerWindow {
  private static final String KIND = "faults.aim";
  private static final int TRIES_A_ROUND = 10;

  /** Each round looks for the owner afresh, since the group may have moved. */
  private static final int ROUNDS = 20;

  /** An op and its job, which an instance had told of and not committed when it was frozen. */
  record Hit(String opId, String jobId) {}

  private final Brokers brokers;
  private final Fleet fleet;

  private final List<Hit> hits = new ArrayList<>();
  private int jobs;

  AnswerWindow(Brokers brokers, Fleet fleet) {
    this.brokers = brokers;
    this.fleet = fleet;
  }

  /** Returns the group's owner, frozen inside the window. */
  Node freezeOwner(Client client) throws Exception {
    for (int round = 0; round < ROUNDS; round++) {
      Node owner = fleet.awaitOwnerOf(client.groupId());
      if (tryToFreeze(owner, client.groupId(), client.guarantees)) return owner;
    }
    throw new AssertionError("no owner could be stopped between an answer and its commit");
  }

  List<Hit> hits() {
    return List.copyOf(hits);
  }

  private boolean tryToFreeze(Node owner, String groupId, Guarantees guarantees) throws Exception {
    String url = fleet.urlOf(owner);
    BlockingQueue<Event> stream = new LinkedBlockingQueue<>();
    try (Muster author =
            TappedConnections.open(Client.patient(url, fleet.founder(), groupId), stream::add);
        // A connection asks in the request itself for the receipt of another key's op.
        Muster relay = Client.patient(url, SigningKey.generate(), groupId).connect();
        Brokers.Tail written = brokers.tail(fleet.partitionOf(groupId, "muster.events"))) {
      for (int tries = 0; tries < TRIES_A_ROUND; tries++) {
        String jobId = "aim-" + jobs++;
        SignedOp op = author.ops().sign(scheduleAndClaim(jobId));
        String opId = Ops.id(op);
        try (Node.Freezer freezer = owner.freezer()) {
          Receipt posted = relay.ops().publish(op).first().join();
          Event streamed = awaitEventOf(opId, stream);
          freezer.freeze();
          note(posted, streamed, jobId, guarantees);
        }
        if (!holds(written.read(), opId)) {
          System.out.println("  " + jobId + " is granted and not committed, by op " + opId);
          return hits.add(new Hit(opId, jobId));
        }
        owner.signal("CONT");
      }
    }
    return false;
  }

  private static void note(Receipt posted, Event streamed, String jobId, Guarantees guarantees) {
    guarantees.saw(streamed.getGroupId(), posted);
    guarantees.saw(streamed);
    assertThat(streamed.getReceiptsList()).contains(posted.toBuilder().clearDuplicate().build());
    assertThat(streamed.getChangesList())
        .filteredOn(change -> change.getJob().getJob().getJobId().equals(jobId))
        .map(change -> change.getJob().getCause())
        .containsExactly(Cause.SCHEDULED, Cause.GRANTED);
  }

  private static Event awaitEventOf(String opId, BlockingQueue<Event> stream)
      throws InterruptedException {
    while (true) {
      Event event = stream.poll(Node.PATIENCE.toMillis(), MILLISECONDS);
      assertThat(event).as("the event of op %s", opId).isNotNull();
      if (event.getOpId().equals(opId)) return event;
    }
  }

  private static boolean holds(List<byte[]> events, String opId) throws IOException {
    for (byte[] event : events) {
      if (Event.parseFrom(event).getOpId().equals(opId)) return true;
    }
    return false;
  }

  private static Op.Builder scheduleAndClaim(String jobId) {
    Op.Builder op = Op.newBuilder();
    // If a step of the clock ends its lease, it must not go to a later claim.
    op.addActionsBuilder()
        .getScheduleJobBuilder()
        .setJobId(jobId)
        .setKind(KIND)
        .getRetryBuilder()
        .setMaxAttempts(1);
    op.addActionsBuilder()
        .getClaimNextBuilder()
        .addKinds(KIND)
        .setCount(1)
        .setLeaseDurationMs(Duration.ofHours(1).toMillis());
    return op;
  }
}
