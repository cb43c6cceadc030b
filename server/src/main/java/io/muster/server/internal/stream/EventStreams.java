package io.muster.server.internal.stream;

import io.javalin.http.Context;
import io.javalin.http.Handler;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.muster.server.internal.ApiBackends;
import io.muster.server.internal.events.Batch;
import io.muster.server.internal.events.GroupFeed;
import io.muster.server.internal.events.History;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.read.GroupQuery;
import io.muster.server.internal.read.GroupRouter;
import io.muster.topology.internal.config.Setting;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.common.TopicPartition;

/** {@code GET /events}. Each open stream takes a thread, so their number is bounded. */
public final class EventStreams implements GroupRouter.Responder {
  public static final Set<String> PARAMETERS = Set.of("from", "cursor", "after", "follow", "view");

  private static final int MOST_HISTORIES = 16;
  private static final long HISTORY_WAIT_MS = 5_000;

  private final ApiBackends backends;
  private final Semaphore places;
  private final Semaphore histories = new Semaphore(MOST_HISTORIES);
  private final Map<String, Integer> byCaller = new ConcurrentHashMap<>();
  private final int mostPerCaller;
  private final Counter refused;
  private final Counter cutOff;

  public EventStreams(ApiBackends backends) {
    int most = backends.settings().count(Setting.HTTP_STREAMS);
    this.backends = backends;
    this.places = new Semaphore(most);
    this.mostPerCaller = Math.max(1, most / 2);
    this.refused = backends.meters().counter("muster.http.refused", "cause", "streams");
    this.cutOff = backends.meters().counter("muster.http.streams.cut");
    Gauge.builder("muster.http.streams", () -> most - places.availablePermits())
        .register(backends.meters());
  }

  /** Wraps the whole route, so that streams relayed from another instance count too. */
  public Handler limited(Handler route) {
    return context -> {
      if (!places.tryAcquire()) throw tooMany("this instance has too many open streams");
      try {
        route.handle(context);
      } finally {
        places.release();
      }
    };
  }

  @Override
  public void respond(Context context, GroupQuery query) throws IOException, InterruptedException {
    StreamRequest request = StreamRequest.of(query.parameters());
    if (request.view() == View.AUDIT) query.requireReadAll();
    query.deadline().close();
    GroupFeed feed = backends.tail().follow(query.groupId());
    try {
      if (byCaller.merge(query.caller(), 1, Integer::sum) > mostPerCaller) {
        throw tooMany("this key has too many open streams");
      }
      Access access = new Access(backends.pipeline().groups(), query, request.view());
      serve(new Subscriber(context, request, access), query.groupId(), request, feed);
    } finally {
      byCaller.computeIfPresent(query.caller(), (same, count) -> count == 1 ? null : count - 1);
      feed.leave();
    }
  }

  private void serve(Subscriber subscriber, String groupId, StreamRequest request, GroupFeed feed)
      throws IOException, InterruptedException {
    TopicPartition partition =
        new TopicPartition(
            backends.installation().topics().events(),
            backends.installation().partitionOf(groupId));
    long from = request.offset().orElse(feed.end());
    if (from > feed.end() && from > backends.cluster().endOffset(partition)) {
      throw new ApiException(
          400, "BAD_CURSOR", "the cursor is past the end of this log; start again without it");
    }
    if (request.follow() && feed.covers(from)) {
      subscriber.open(from);
    } else {
      if (!histories.tryAcquire(HISTORY_WAIT_MS, TimeUnit.MILLISECONDS)) {
        throw tooMany("too many streams are reading old events");
      }
      try (History history = new History(backends.settings(), partition, groupId, from)) {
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
      } finally {
        histories.release();
      }
    }
    if (request.follow()) follow(subscriber, feed);
    subscriber.finish();
  }

  /** A follower that the feed has left behind is cut off, and comes back with its cursor. */
  private void follow(Subscriber subscriber, GroupFeed feed)
      throws IOException, InterruptedException {
    try {
      while (true) {
        Optional<Batch> batch = feed.read(subscriber.position(), Subscriber.KEEP_ALIVE_MS);
        if (batch.isEmpty()) break;
        subscriber.send(batch.get());
      }
      cutOff.increment();
    } catch (ApiException lostAccess) {
      // The stream just ends. Asking again tells the caller why, or finds the group's new owner.
    }
  }

  private ApiException tooMany(String cause) {
    refused.increment();
    return ApiException.tooMany("TOO_MANY_STREAMS", cause, 1);
  }
}
