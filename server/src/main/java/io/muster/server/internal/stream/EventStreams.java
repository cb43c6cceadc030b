package io.muster.server.internal.stream;

import io.javalin.http.Context;
import io.micrometer.core.instrument.Counter;
import io.muster.server.internal.ApiBackends;
import io.muster.server.internal.early.EarlyAnswers;
import io.muster.server.internal.early.EarlyStream;
import io.muster.server.internal.events.Batch;
import io.muster.server.internal.events.EventFrames;
import io.muster.server.internal.events.GroupFeed;
import io.muster.server.internal.events.History;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.Replies;
import io.muster.server.internal.http.SharedPlaces;
import io.muster.server.internal.read.GroupQuery;
import io.muster.server.internal.read.GroupRouter;
import io.muster.topology.internal.query.LocalGroups;
import jakarta.servlet.ServletOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.kafka.common.TopicPartition;

/** {@code GET /events}. */
public final class EventStreams implements GroupRouter.Responder {
  public static final Set<String> PARAMETERS = Set.of("from", "cursor", "after", "follow", "view");

  private static final int MOST_HISTORIES = 16;
  private static final Duration HISTORY_WAIT = Duration.ofSeconds(5);

  private static final Duration COMMIT_WAIT = Duration.ofSeconds(5);
  private static final long CATCH_UP_MS = 2;

  private final ApiBackends backends;
  private final SharedPlaces histories = new SharedPlaces(MOST_HISTORIES);
  private final Counter refused;
  private final Counter cutOff;

  public EventStreams(ApiBackends backends) {
    this.backends = backends;
    this.refused = backends.meters().counter("muster.http.refused", "cause", "streams");
    this.cutOff = backends.meters().counter("muster.http.streams.cut");
  }

  @Override
  public void respond(Context context, GroupQuery query) throws IOException, InterruptedException {
    StreamRequest request = StreamRequest.of(query.parameters());
    if (request.view() == View.AUDIT) query.requireReadAll();
    boolean early =
        request.view() == View.OWN && request.follow() && EarlyAnswers.areAskedFor(context);
    Access access = new Access(backends.pipeline().groups(), query, request.view());
    Subscriber subscriber = new Subscriber(context, request, access, early);
    if (early) serveEarly(context, subscriber, query, request);
    else serveCommitted(subscriber, query, request);
  }

  private void serveCommitted(Subscriber subscriber, GroupQuery query, StreamRequest request)
      throws IOException, InterruptedException {
    GroupFeed feed = backends.tail().follow(query.groupId());
    Runnable stopWaiting = backends.tail().awaitCommits(query.groupId());
    try {
      sendThePast(subscriber, query, request, feed);
      if (request.follow()) follow(subscriber, feed);
      subscriber.finish();
    } finally {
      stopWaiting.run();
      feed.leave();
    }
  }

  /** Sends committed events up to those of the steps that the stream itself is told of. */
  @SuppressWarnings("FutureReturnValueIgnored") // Tidying up cannot fail.
  private void serveEarly(
      Context context, Subscriber subscriber, GroupQuery query, StreamRequest request)
      throws IOException, InterruptedException {
    // The feed is kept, so that a client that comes back finds its place in memory.
    GroupFeed feed = backends.tail().follow(query.groupId());
    long from = feed.end();
    EarlyStream stream =
        backends
            .early()
            .follow(
                query.groupId(),
                query.caller(),
                Replies.wantsProtobuf(context),
                query.token().getExpiresMs(),
                query.reader().validUntilMs(),
                query.head().getSequence());
    stream.ended().thenRun(feed::leave);
    boolean joined = false;
    try {
      sendThePast(subscriber, query, request.orFrom(from), feed);
      joined = sendUpToNow(subscriber, query.groupId(), feed);
    } finally {
      if (!joined) stream.end();
    }
    if (!joined) return;
    query.keepPlaceUntil().accept(stream.ended());
    ServletOutputStream out = context.res().getOutputStream();
    context.future(
        () -> {
          stream.start(out, subscriber.through());
          return stream.ended();
        });
  }

  /** Sends all that the group did before this call. Returns false if the caller is to come back. */
  private boolean sendUpToNow(Subscriber subscriber, String groupId, GroupFeed feed)
      throws IOException, InterruptedException {
    LocalGroups groups = backends.pipeline().groups();
    long deadlineNanos = System.nanoTime() + COMMIT_WAIT.toNanos();
    try {
      groups.hurry(groupId).get(COMMIT_WAIT.toMillis(), TimeUnit.MILLISECONDS);
      long end = backends.cluster().endOffset(eventsOf(groupId));
      // The end may lie within the next transaction.
      if (groups.hurry(groupId).isCompletedExceptionally()) return false;
      while (subscriber.position() < end || subscriber.isMidEntry()) {
        Optional<Batch> batch = feed.read(subscriber.position(), CATCH_UP_MS);
        if (batch.isEmpty() || System.nanoTime() - deadlineNanos > 0) return false;
        subscriber.send(batch.get());
      }
      return true;
    } catch (ExecutionException | TimeoutException | ApiException movedOrLostAccess) {
      return false;
    }
  }

  private TopicPartition eventsOf(String groupId) {
    return new TopicPartition(
        backends.installation().topics().events(), backends.installation().partitionOf(groupId));
  }

  /** Opens the stream, and sends what the feed no longer holds. */
  private void sendThePast(
      Subscriber subscriber, GroupQuery query, StreamRequest request, GroupFeed feed)
      throws IOException, InterruptedException {
    String groupId = query.groupId();
    TopicPartition partition = eventsOf(groupId);
    long from = request.offset().orElse(feed.end());
    if (from > feed.end() && from > backends.cluster().endOffset(partition)) {
      throw new ApiException(
          400, "BAD_CURSOR", "the cursor is past the end of this log; start again without it");
    }
    if (request.follow() && feed.covers(from)) {
      subscriber.open(from);
    } else {
      SharedPlaces.Place place =
          histories.take(query.account(), HISTORY_WAIT).orElseThrow(this::tooManyInThePast);
      try (place;
          History history = new History(backends.settings(), partition, groupId, from)) {
        long end = history.end();
        subscriber.open(from == 0 && request.after() > 0 ? history.skipTo(request.after()) : from);
        while (subscriber.position() < end) {
          if (request.follow() && feed.covers(subscriber.position())) break;
          subscriber.send(history.next());
          if (subscriber.position() >= end
              && request.follow()
              && !feed.covers(subscriber.position())) {
            end = feed.end();
          }
        }
      }
    }
  }

  /** A follower that the feed has left behind is cut off, and comes back with its cursor. */
  private void follow(Subscriber subscriber, GroupFeed feed)
      throws IOException, InterruptedException {
    try {
      while (true) {
        Optional<Batch> batch = feed.read(subscriber.position(), EventFrames.KEEP_ALIVE_MS);
        if (batch.isEmpty()) break;
        subscriber.send(batch.get());
      }
      cutOff.increment();
    } catch (ApiException lostAccess) {
      // The stream just ends. Asking again tells the caller why, or finds the group's new owner.
    }
  }

  private ApiException tooManyInThePast() {
    refused.increment();
    return ApiException.tooMany("TOO_MANY_STREAMS", "too many streams are reading old events", 1);
  }
}
