package io.muster.server.internal.stream;

import io.javalin.http.Context;
import io.micrometer.core.instrument.Counter;
import io.muster.server.internal.ApiBackends;
import io.muster.server.internal.events.Batch;
import io.muster.server.internal.events.GroupFeed;
import io.muster.server.internal.events.History;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.SharedPlaces;
import io.muster.server.internal.read.GroupQuery;
import io.muster.server.internal.read.GroupRouter;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import org.apache.kafka.common.TopicPartition;

/** {@code GET /events}. */
public final class EventStreams implements GroupRouter.Responder {
  public static final Set<String> PARAMETERS = Set.of("from", "cursor", "after", "follow", "view");

  private static final int MOST_HISTORIES = 16;
  private static final Duration HISTORY_WAIT = Duration.ofSeconds(5);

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
    GroupFeed feed = backends.tail().follow(query.groupId());
    try {
      Access access = new Access(backends.pipeline().groups(), query, request.view());
      serve(new Subscriber(context, request, access), query, request, feed);
    } finally {
      feed.leave();
    }
  }

  private void serve(Subscriber subscriber, GroupQuery query, StreamRequest request, GroupFeed feed)
      throws IOException, InterruptedException {
    String groupId = query.groupId();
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

  private ApiException tooManyInThePast() {
    refused.increment();
    return ApiException.tooMany("TOO_MANY_STREAMS", "too many streams are reading old events", 1);
  }
}
