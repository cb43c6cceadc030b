package io.muster.client.internal.transport;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.statement.VerifiedLogBatch;
import io.muster.proto.Receipt;
import io.muster.proto.SignedOp;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Reaches the log through the service's HTTP API. */
public final class HttpTransport implements Transport {
  private static final int STORE_MS = 15_000;
  private static final int LOGS_MS = 5_000;
  private static final int RECEIPT_MS = 40_000;

  /** The service sends a frame more often than this, so silence means a dead connection. */
  private static final int SILENCE_MS = 25_000;

  /** Grants are lost while a worker listens to a machine that has vanished. */
  private static final int EARLY_SILENCE_MS = 15_000;

  private final HttpApi api;
  private final Retrier retrier;
  private final boolean earlyAnswers;
  private final AtomicReference<Crowd> crowd = new AtomicReference<>(Crowd.UNKNOWN);

  public HttpTransport(HttpApi api, Retrier retrier, boolean earlyAnswers) {
    this.earlyAnswers = earlyAnswers;
    this.api = api;
    this.retrier = retrier;
  }

  @Override
  public boolean answers() {
    return true;
  }

  @Override
  public @Nullable Receipt publish(VerifiedOp op, boolean wantReceipt) {
    if (!wantReceipt) {
      store(op.signed(), earlyAnswers);
      return null;
    }
    byte[] reply = post("/ops?wait=first", op.signed(), RECEIPT_MS, earlyAnswers);
    Receipt receipt = HttpApi.parse(Receipt.parser(), reply);
    if (receipt.getStatus() == Receipt.Status.STATUS_UNSPECIFIED) {
      throw new Outage("the service stored the op but has not decided it; check its log", 0);
    }
    return receipt;
  }

  @Override
  public void publishLogs(VerifiedLogBatch batch) {
    api.fetch("/logs", batch.signed().toByteArray(), LOGS_MS, false);
  }

  @Override
  public void forward(List<SignedOp> ops) {
    ops.forEach(op -> retrier.call(() -> store(op, false)));
  }

  @Override
  public long timeMs() {
    return api.timeMs();
  }

  @Override
  public Frames open(Subscription wanted) {
    boolean resumes = !wanted.cursor().isEmpty();
    boolean early = wanted.view() == Subscription.View.EARLY;
    boolean skips = (early || !resumes) && wanted.afterSequence() > 0;
    String target =
        HttpApi.target(
            "/events",
            "from",
            resumes || skips ? "" : wanted.fromStart() ? "start" : "end",
            "cursor",
            wanted.cursor(),
            "after",
            skips ? Long.toString(wanted.afterSequence()) : "",
            "follow",
            Boolean.toString(wanted.follow()),
            "view",
            early ? "own" : wanted.view().name().toLowerCase(Locale.ROOT));
    boolean asksEarly = early && earlyAnswers;
    HttpEndpoint.Reply reply =
        api.openStream(target, asksEarly ? EARLY_SILENCE_MS : SILENCE_MS, asksEarly);
    if (asksEarly) crowd.updateAndGet(Crowd::reopened);
    return new HttpFrames(reply, wanted.follow(), why -> api.moveOn(reply, why), crowd);
  }

  @Override
  public Crowd crowd() {
    return Objects.requireNonNull(crowd.get());
  }

  @Override
  public void close() {
    api.close();
  }

  private byte[] store(SignedOp op, boolean early) {
    return post("/ops?wait=none", op, STORE_MS, early);
  }

  /** Thousands that are sent away together would be sent away again if they came back together. */
  private byte[] post(String target, SignedOp op, int timeoutMs, boolean early) {
    try {
      return api.fetch(target, op.toByteArray(), timeoutMs, early);
    } catch (Outage outage) {
      long scatterMs = crowd().scatterMs() / 2;
      if (outage.retryAfterMs() == 0 || scatterMs == 0) throw outage;
      long pauseMs = outage.retryAfterMs() + ThreadLocalRandom.current().nextLong(scatterMs);
      throw new Outage("" + outage.getMessage(), pauseMs);
    }
  }
}
