package io.muster.client.internal.offline;

import io.muster.client.internal.Futures;
import io.muster.client.internal.send.InFlightOp;
import io.muster.client.internal.session.Session;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.rules.internal.Rules;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Sends an outbox's ops, each stored by the log before the next leaves, and collects receipts. */
public final class OutboxSender implements AutoCloseable {
  /** Refusals that the group does not remember, and whose cause passes. The op stays. */
  private static final Set<Reason> PASSING = EnumSet.of(Reason.BUFFER_FULL, Reason.UNKNOWN_GROUP);

  private static final long POLL_MS = 200;
  private static final long AFTER_PASSING_NANOS = Duration.ofSeconds(30).toNanos();
  private static final int REMOVED_AT_ONCE = 100;

  private final Session session;
  private final SyncConnection connection;
  private final OutboxFile file;
  private final ClockOffset clockOffset;
  private final Consumer<Receipt> decided;
  private final ParentRequests requests;
  private final Map<String, Sent> sent = Collections.synchronizedMap(new LinkedHashMap<>());
  private final BlockingQueue<Sent> ended = new LinkedBlockingQueue<>();

  private record Sent(VerifiedOp op, InFlightOp inFlight, long atNanos) {}

  public OutboxSender(
      Session session,
      OutboxFile file,
      ClockOffset clockOffset,
      Consumer<Receipt> decided,
      LongAdder parentRequests) {
    this.session = session;
    this.connection = new SyncConnection(session);
    this.file = file;
    this.clockOffset = clockOffset;
    this.decided = decided;
    this.requests = new ParentRequests(session, this::held, parentRequests);
  }

  /** Returns the latest receipts of the ops that are still undecided. */
  public List<Receipt> once(Duration bufferWait) {
    askTheTime();
    sendNew();
    long progressNanos = System.nanoTime();
    while (!sent.values().stream().allMatch(OutboxSender::isPutOff)) {
      boolean waiting = sent.values().stream().allMatch(op -> isPutOff(op) || isBuffered(op));
      Duration quiet = Duration.ofNanos(System.nanoTime() - progressNanos);
      if (waiting && quiet.compareTo(bufferWait) >= 0) break;
      if (collect(POLL_MS) || !waiting) progressNanos = System.nanoTime();
    }
    return sent.values().stream().map(OutboxSender::latest).toList();
  }

  public void follow(Consumer<String> notices) {
    try (requests) {
      connection.repeat(
          () -> {
            askTheTime();
            while (true) {
              connection.pause(0);
              clockOffset.note(session.time());
              sent.values().removeIf(OutboxSender::isDueAgain);
              sendNew();
              collect(POLL_MS);
            }
          },
          "the outbox",
          notices);
    }
  }

  @Override
  public void close() {
    connection.close();
    requests.close();
  }

  private void askTheTime() {
    session.time().bestGuessMs();
    clockOffset.note(session.time());
  }

  private void sendNew() {
    List<VerifiedOp> unsent = file.ops().stream().filter(op -> !sent.containsKey(op.id())).toList();
    if (unsent.isEmpty()) return;
    // On a cluster that awaits a restore, an op that cites a parent would take entry 1's place.
    if (session.canQuery() && unsent.stream().allMatch(op -> Rules.foundedBy(op).isEmpty())) {
      connection.requireGroup();
    }
    for (VerifiedOp op : unsent) {
      connection.pause(0);
      InFlightOp inFlight = session.publish(op);
      Futures.await(inFlight.stored());
      Sent each = new Sent(op, inFlight, System.nanoTime());
      sent.put(op.id(), each);
      Futures.whenDone(inFlight.decided(), (receipt, error) -> ended.add(each));
      if (ended.size() >= REMOVED_AT_ONCE) collect(0);
    }
  }

  /** Hands over the receipts that have come, and returns whether there were any. */
  private boolean collect(long waitMs) {
    List<String> told = new ArrayList<>();
    try {
      requests.answer();
      Sent next = ended.poll(waitMs, TimeUnit.MILLISECONDS);
      if (next == null) {
        if (!sent.isEmpty()) requests.listen();
        return false;
      }
      for (; next != null; next = ended.poll()) {
        if (isPutOff(next)) continue;
        sent.remove(next.op().id());
        decided.accept(Futures.await(next.inFlight().decided()));
        told.add(next.op().id());
      }
      return true;
    } catch (InterruptedException e) {
      throw Futures.interrupted(e);
    } finally {
      if (!told.isEmpty()) file.remove(told);
    }
  }

  private @Nullable VerifiedOp held(String opId) {
    Sent op = sent.get(opId);
    return op == null ? null : op.op();
  }

  private static boolean isBuffered(Sent op) {
    return !op.inFlight().decided().isDone()
        && op.inFlight().first().isDone()
        && Futures.await(op.inFlight().first()).getStatus() == Receipt.Status.BUFFERED;
  }

  private static boolean isPutOff(Sent op) {
    CompletableFuture<Receipt> end = op.inFlight().decided();
    return end.isDone()
        && !end.isCompletedExceptionally()
        && PASSING.contains(end.join().getReason());
  }

  private static boolean isDueAgain(Sent op) {
    return isPutOff(op) && System.nanoTime() - op.atNanos() > AFTER_PASSING_NANOS;
  }

  private static Receipt latest(Sent op) {
    return Futures.await(isPutOff(op) ? op.inFlight().decided() : op.inFlight().first());
  }
}
