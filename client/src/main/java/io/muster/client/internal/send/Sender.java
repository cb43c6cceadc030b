package io.muster.client.internal.send;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.muster.client.MusterException;
import io.muster.client.RefusedException;
import io.muster.client.UnavailableException;
import io.muster.client.internal.Futures;
import io.muster.client.internal.transport.Retrier;
import io.muster.ops.internal.concurrent.Daemons;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Event;
import io.muster.proto.Op;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.rules.internal.ActionType;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Sends a connection's ops from one thread. Each is stored by the log before the next leaves, which
 * keeps their order through any retry, while their receipts come back on the side.
 */
public final class Sender implements ConnectionEvents.Listener, AutoCloseable {
  private static final long REVIEW_MS = 250;

  private final OpDelivery delivery;
  private final ConnectionEvents events;
  private final Signer signer;
  private final Backlog backlog;
  private final Object lock = new Object();
  private final OpQueue queue;
  private final Queue<InFlightOp> urgent = new ArrayDeque<>();
  private final InFlightOps inFlight;
  private final RoundTrips roundTrips = new RoundTrips();
  private final RoundTrips deliveries = new RoundTrips();
  private long reviewedNanos = System.nanoTime();
  private final Lingering lingering = new Lingering();
  private boolean lingers;
  private boolean started;
  private boolean closed;

  public Sender(
      OpDelivery delivery,
      ConnectionEvents events,
      Signer signer,
      GroupClock clock,
      Executor callbacks) {
    this.delivery = delivery;
    this.events = events;
    this.signer = signer;
    this.backlog = new Backlog(callbacks);
    this.queue = new OpQueue(backlog);
    this.inFlight = new InFlightOps(clock, roundTrips);
  }

  /** Returns how long ops take to get their receipts. */
  public RoundTrips roundTrips() {
    return roundTrips;
  }

  /** Returns how long ops take to reach the log, where they count as arrived. */
  public RoundTrips deliveries() {
    return deliveries;
  }

  /**
   * Sends a user's action, waiting while the backlog is full.
   *
   * @param envelope the parents and state hash of an op for this action alone, or null to share one
   */
  public CompletableFuture<Receipt> send(Action action, Op.@Nullable Builder envelope) {
    return send(action, () -> action, envelope);
  }

  /**
   * Sends an action whose last details may take the network to find.
   *
   * @param action stands for it in the queue, and is about as large
   * @param finished gives the action itself, on the sender's thread, when its op is signed
   */
  public CompletableFuture<Receipt> send(
      Action action, Supplier<Action> finished, Op.@Nullable Builder envelope) {
    int bytes = action.getSerializedSize();
    if (bytes > OpQueue.ACTION_BYTES) return CompletableFuture.failedFuture(tooLarge(bytes));
    int permits = backlog.admit(bytes);
    boolean grouped = ActionType.isGroupAction(action);
    Request request = new Request(action, finished, permits);
    if (envelope == null && !grouped) {
      send(request, null);
    } else {
      InFlightOp sending =
          queue.together(List.of(request), envelope == null ? Op.newBuilder() : envelope);
      enqueue(() -> queue.add(sending));
    }
    return request.reply();
  }

  /** Queues a request and a deferred action together, so that both can leave in the same op. */
  public void send(@Nullable Request request, @Nullable DeferredAction action) {
    enqueue(
        () -> {
          if (request != null) queue.add(request);
          if (action != null) queue.add(action);
        });
  }

  /** Sends a user's op, waiting while the backlog is full. */
  public InFlightOp publish(Op draft) {
    return admit(new InFlightOp(draft, System.nanoTime()), draft.getSerializedSize());
  }

  public InFlightOp publish(VerifiedOp op, boolean own) {
    return admit(new InFlightOp(op, own), op.signed().getSerializedSize());
  }

  /** Sends an op ahead of all that wait. */
  public InFlightOp publishFirst(Op draft) {
    InFlightOp sending = new InFlightOp(draft, System.nanoTime());
    enqueue(() -> urgent.add(sending));
    return sending;
  }

  public void flush() {
    backlog.drain();
  }

  @Override
  public void onEvent(Event event) {
    for (Receipt receipt : event.getReceiptsList()) receive(receipt);
  }

  @Override
  public void onEnd(MusterException why) {
    // The next review finds the ops whose receipts the event stream was to bring.
  }

  /** Fails all that is unanswered, and all that is sent later. */
  @Override
  public void close() {
    List<InFlightOp> abandoned;
    synchronized (lock) {
      closed = true;
      lock.notifyAll();
      abandoned = inFlight.removeAll();
      abandoned.addAll(urgent);
      urgent.clear();
      while (!queue.isEmpty()) {
        InFlightOp sending = queue.poll();
        if (sending != null) abandoned.add(sending);
      }
    }
    abandoned.forEach(sending -> sending.fail(Retrier.closedError()));
  }

  private InFlightOp admit(InFlightOp sending, int bytes) {
    backlog.releaseOnAnswer(sending, backlog.admit(bytes));
    enqueue(() -> queue.add(sending));
    return sending;
  }

  private void enqueue(Runnable addition) {
    synchronized (lock) {
      boolean wasIdle = queue.isEmpty();
      addition.run();
      if (!closed) {
        if (!started) Daemons.create("sender", this::run).start();
        started = true;
        if (wasIdle || !urgent.isEmpty() || (lingers && queue.spacingNanos() == 0))
          lock.notifyAll();
        return;
      }
    }
    close();
  }

  private void run() {
    List<InFlightOp> overdue = new ArrayList<>();
    try {
      while (true) {
        InFlightOp sending;
        synchronized (lock) {
          if (closed) return;
          sending = awaitNext(overdue);
        }
        overdue.forEach(late -> late.fail(delivery.noReceipt()));
        overdue.clear();
        if (sending != null) signAndDeliver(sending);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      close();
    }
  }

  private @Nullable InFlightOp awaitNext(List<InFlightOp> overdue) throws InterruptedException {
    while (!closed) {
      if (System.nanoTime() - reviewedNanos > MILLISECONDS.toNanos(REVIEW_MS)) {
        reviewedNanos = System.nanoTime();
        overdue.addAll(inFlight.removeOverdue(delivery.timeout()));
        inFlight.repeatUnheard(events.run());
      }
      InFlightOp next = urgent.poll();
      if (next == null) next = inFlight.pollAgain();
      long leftNanos = inFlight.gatherNanos(events.isEarly());
      if (next == null && overdue.isEmpty() && leftNanos > 0 && queue.nextCanGrow()) {
        NANOSECONDS.timedWait(lock, leftNanos);
        continue;
      }
      if (next == null && overdue.isEmpty() && linger()) continue;
      if (next == null) next = pollQueue();
      if (next != null || !overdue.isEmpty()) return next;
      lock.wait(inFlight.isEmpty() ? 0 : REVIEW_MS);
    }
    return null;
  }

  /** Returns whether it has waited for more to join the next op. */
  private boolean linger() throws InterruptedException {
    long leftNanos = lingering.leftNanos(System.nanoTime(), queue.spacingNanos(), queue.size());
    if (leftNanos <= 0) return false;
    lingers = true;
    NANOSECONDS.timedWait(lock, leftNanos);
    lingers = false;
    return true;
  }

  private @Nullable InFlightOp pollQueue() {
    int waiting = queue.size();
    InFlightOp next = null;
    while (next == null && inFlight.hasRoom() && !queue.isEmpty()) next = queue.poll();
    if (next != null) lingering.sent(System.nanoTime(), waiting);
    return next;
  }

  private void signAndDeliver(InFlightOp sending) {
    try {
      VerifiedOp op;
      synchronized (lock) {
        op = sending.op;
      }
      if (op == null) op = signer.sign(Objects.requireNonNull(sending.draft).get());
      int bytes = op.signed().getSerializedSize();
      if (bytes > VerifiedOp.MAX_BYTES) throw tooLarge(bytes);
      long streamRun = delivery.prepare(op, sending.own);
      InFlightOp original;
      synchronized (lock) {
        if (closed) throw Retrier.closedError();
        if (sending.decided().isDone()) return;
        original = inFlight.markSent(sending, op, streamRun);
      }
      if (original == sending) deliver(sending, op, streamRun);
      else follow(original, sending);
    } catch (RuntimeException e) {
      synchronized (lock) {
        // The log holds a buffered op, so failing to ask about it changes nothing.
        if (e instanceof UnavailableException && sending.first().isDone()) return;
        inFlight.remove(sending);
      }
      sending.fail(Futures.failure(e));
    }
  }

  private void deliver(InFlightOp sending, VerifiedOp op, long streamRun) {
    long startNanos = System.nanoTime();
    Receipt receipt = delivery.deliver(op, streamRun == 0, sending.createdNanos);
    deliveries.add((System.nanoTime() - startNanos) / 1e6);
    sending.stored().complete(true);
    if (receipt != null) receive(receipt);
  }

  private static void follow(InFlightOp original, InFlightOp twin) {
    Futures.relay(original.stored(), twin.stored(), Runnable::run);
    Futures.relay(original.first(), twin.first(), Runnable::run);
    Futures.relay(original.decided(), twin.decided(), Runnable::run);
  }

  private void receive(Receipt receipt) {
    InFlightOp sending;
    synchronized (lock) {
      sending = inFlight.receive(receipt);
      if (sending == null || (!queue.isEmpty() && !lingers)) lock.notifyAll();
    }
    if (sending != null) sending.tell(receipt);
  }

  private static MusterException tooLarge(int bytes) {
    return new RefusedException(
        Receipt.newBuilder()
            .setStatus(Receipt.Status.REJECTED)
            .setReason(Reason.CONTENT_TOO_LARGE)
            .setDetail(
                bytes + " bytes do not fit in an op; store them elsewhere and send a reference")
            .build());
  }
}
