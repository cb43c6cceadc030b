package io.muster.client.internal.offline;

import com.google.protobuf.Parser;
import io.muster.client.MusterException;
import io.muster.client.RequestException;
import io.muster.client.UnavailableException;
import io.muster.client.internal.session.Session;
import io.muster.client.internal.transport.Backoff;
import io.muster.client.internal.transport.Frames;
import io.muster.client.internal.transport.HttpApi;
import io.muster.client.internal.transport.Outage;
import io.muster.client.internal.transport.Retrier;
import io.muster.client.internal.transport.Subscription;
import io.muster.proto.GroupState;
import io.muster.proto.Reason;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One sync's use of a connection. Closing it ends that sync's waits, and leaves the connection. */
public final class SyncConnection implements AutoCloseable {
  private static final long LONGEST_PAUSE_MS = 5_000;

  private final Session session;
  private final Retrier retrier;
  private volatile @Nullable Frames stream;

  public SyncConnection(Session session) {
    this.session = session;
    this.retrier = new Retrier(session.options().timeout(), session.options().connectTimeout());
  }

  Session session() {
    return session;
  }

  /** Repeats an attempt through outages, for as long as the connection's time-out allows. */
  <T> T call(Supplier<T> attempt) {
    return retrier.call(attempt);
  }

  <M> M get(String path, long leastSequence, Parser<M> parser) {
    String target = Session.target(path, leastSequence);
    return HttpApi.parse(parser, call(() -> session.api().getOnce(target)));
  }

  /** Opens events that do not resume by themselves: after a break, the log may be another one. */
  Frames open(Subscription subscription) {
    Frames opened = session.transport().open(subscription);
    stream = opened;
    try {
      retrier.checkOpen();
    } catch (MusterException e) {
      opened.close();
      throw e;
    }
    return opened;
  }

  void pause(long ms) {
    retrier.pause(ms);
  }

  /** Runs rounds until it is closed. It tells once of each spell without the service or group. */
  void repeat(Runnable round, String role, Consumer<String> notices) {
    Backoff backoff = new Backoff();
    boolean cutOff = false;
    while (true) {
      retrier.checkOpen();
      try {
        if (cutOff && session.canQuery()) requireGroup();
        if (cutOff) notices.accept(role + " is connected again");
        cutOff = false;
        round.run();
      } catch (UnavailableException | Outage | RequestException e) {
        retrier.checkOpen();
        if (e instanceof RequestException refused && !isUnknownGroup(refused)) throw e;
        if (!cutOff) notices.accept(role + " waits for the service: " + e.getMessage());
        if (!cutOff) backoff.reset();
        cutOff = true;
      }
      pause(Math.min(LONGEST_PAUSE_MS, backoff.nextMs()));
    }
  }

  /** Throws if the service is not there or lacks the group. A key that may not read it passes. */
  void requireGroup() {
    try {
      get("", 0, GroupState.parser());
    } catch (RequestException e) {
      if (e.status() != 403) throw e;
    }
  }

  static boolean isUnknownGroup(RequestException e) {
    return e.code().equals(Reason.UNKNOWN_GROUP.name());
  }

  @Override
  public void close() {
    retrier.close();
    Frames open = stream;
    if (open != null) open.close();
  }
}
