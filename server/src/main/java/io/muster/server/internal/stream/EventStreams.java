package io.muster.server.internal.stream;

import io.javalin.http.Context;
import io.micrometer.core.instrument.Counter;
import io.muster.ops.internal.index.GroupRecords;
import io.muster.ops.internal.index.Resumption;
import io.muster.processors.internal.Installation;
import io.muster.processors.internal.health.WorkerHealthTracker;
import io.muster.server.internal.ApiBackends;
import io.muster.server.internal.early.EarlyAnswers;
import io.muster.server.internal.events.Batch;
import io.muster.server.internal.events.EventFrames;
import io.muster.server.internal.events.GroupFeed;
import io.muster.server.internal.events.History;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.Parameters;
import io.muster.server.internal.http.Replies;
import io.muster.server.internal.http.SharedPlaces;
import io.muster.server.internal.read.GroupQuery;
import io.muster.server.internal.read.GroupRouter;
import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import org.apache.kafka.common.TopicPartition;

/** {@code GET /events}. */
public final class EventStreams implements GroupRouter.Responder, AutoCloseable {
  public static final Set<String> PARAMETERS = Set.of("from", "cursor", "after", "follow", "view");

  private static final int MOST_HISTORIES = 16;
  private static final Duration HISTORY_WAIT = Duration.ofSeconds(5);

  private static final long LONG_TOKEN_MS = 60_000;

  private final ApiBackends backends;
  private final SharedPlaces histories = new SharedPlaces(MOST_HISTORIES);
  private final OwnStreams own;
  private final Counter refused;
  private final Counter cutOff;

  public EventStreams(ApiBackends backends) {
    this.backends = backends;
    this.own = new OwnStreams(backends);
    this.refused = backends.meters().counter("muster.http.refused", "cause", "streams");
    this.cutOff = backends.meters().counter("muster.http.streams.cut");
  }

  /** Returns whether a request is for a stream that takes no thread. */
  public static boolean followsOwn(Parameters parameters) {
    return StreamRequest.of(parameters).followsOwn();
  }

  static TopicPartition eventsOf(Installation installation, String groupId) {
    return new TopicPartition(installation.topics().events(), installation.partitionOf(groupId));
  }

  @Override
  public void respond(Context context, GroupQuery query) throws IOException, InterruptedException {
    StreamRequest request = StreamRequest.of(query.parameters());
    if (request.view() == View.AUDIT) query.requireReadAll();
    if (request.followsOwn()) followOwn(context, query, request);
    else serveOnThisThread(context, query, request);
  }

  /** Ends the streams that have no thread. */
  @Override
  public void close() {
    own.close();
  }

  private void serveOnThisThread(Context context, GroupQuery query, StreamRequest request)
      throws IOException, InterruptedException {
    Subscriber subscriber =
        new Subscriber(context, request, access(query, request, query.token().getExpiresMs()));
    GroupFeed feed = backends.tail().follow(query.groupId());
    Runnable stopWaiting = backends.tail().awaitCommits(query.groupId());
    try {
      sendThePast(context, subscriber, query, request, feed);
      if (request.follow()) follow(subscriber, feed);
      subscriber.finish();
    } finally {
      stopWaiting.run();
      feed.leave();
    }
  }

  private void followOwn(Context context, GroupQuery query, StreamRequest request) {
    if (own.isClosed()) throw ApiException.unavailable("STOPPING", "this instance is stopping");
    String groupId = query.groupId();
    String caller = query.caller();
    TopicPartition partition = eventsOf(backends.installation(), groupId);
    long from = start(request, partition, backends.tail().position(partition.partition()));
    if ((from == 0 && request.after() > 0) || isTrimmed(groupId, partition, from)) {
      try (SharedPlaces.Place unused = placeInThePast(query);
          History history = history(context, query, request, from)) {
        from = history.position();
      }
    }
    boolean early =
        EarlyAnswers.areAskedFor(context) && backends.early().hasRoomFor(groupId, caller);
    boolean fromNow = early && request.offset().isEmpty();
    long had = fromNow ? backends.early().certainThrough(groupId) : 0;
    long expiresMs = query.token().getExpiresMs();
    Access access = access(query, request, early ? scattered(expiresMs) : expiresMs);
    doubtUpTo(access, partition, from);
    Optional<WorkerHealthTracker> workers = query.stores().workers();
    OwnStream stream =
        new OwnStream(
            query.outlets().apply(context),
            access,
            request.from(from, had),
            Replies.wantsProtobuf(context),
            early,
            present ->
                workers.ifPresent(
                    it -> it.listens(groupId, caller, present, System.currentTimeMillis())));
    Subscriber.begin(context);
    int rulesVersion = query.head().getVersion();
    stream.outlet().open(() -> own.start(stream, rulesVersion));
  }

  /** Workers that came back together would otherwise all do so again as their tokens expire. */
  private static long scattered(long expiresMs) {
    long leftMs = expiresMs - System.currentTimeMillis();
    return expiresMs
        - (leftMs < LONG_TOKEN_MS ? 0 : ThreadLocalRandom.current().nextLong(leftMs / 4));
  }

  private Access access(GroupQuery query, StreamRequest request, long endsMs) {
    return new Access(backends.pipeline().groups(), query, request.view(), endsMs);
  }

  /** {@code reached} is how far this instance has read the partition. */
  private long start(StreamRequest request, TopicPartition partition, long reached) {
    long from = request.offset().orElse(reached);
    if (from <= reached || from <= backends.cluster().endOffset(partition)) return from;
    throw new ApiException(
        400, "BAD_CURSOR", "the cursor is past the end of this log; start again without it");
  }

  /** The rights were read a moment before the stream's start was fixed, and may have changed. */
  private void doubtUpTo(Access access, TopicPartition partition, long from) {
    if (from > backends.tail().position(partition.partition())) {
      access.doubt(backends.early().unconfirmed(access.groupId()));
    }
    access.doubt(backends.tail().sequence(access.groupId()));
  }

  /** Returns whether neither this instance nor Kafka holds the events at an offset. */
  private boolean isTrimmed(String groupId, TopicPartition partition, long from) {
    GroupFeed feed = backends.tail().follow(groupId);
    try {
      return !feed.covers(from) && from < backends.cluster().startOffset(partition);
    } finally {
      feed.leave();
    }
  }

  private History history(Context context, GroupQuery query, StreamRequest request, long from) {
    TopicPartition partition = eventsOf(backends.installation(), query.groupId());
    Resumption wanted = new Resumption(from, request.after());
    Resumption.Latest latest =
        new Resumption.Latest(
            query.head().getSequence(), () -> backends.cluster().endOffset(partition));
    Consumer<GroupRecords> placing =
        isOldReplica(context, request)
            ? wanted::placeInWhatIsLeft
            : records -> wanted.place(records, latest);
    return new History(backends.settings(), partition, query.groupId(), placing);
  }

  /**
   * A replica of 0.1.0 finds a gap by itself and takes a snapshot, whereas an error would stop it.
   * That release sends no {@code User-Agent}.
   */
  private static boolean isOldReplica(Context context, StreamRequest request) {
    return request.view() == View.AUDIT
        && request.follow()
        && request.after() > 0
        && Objects.requireNonNullElse(context.userAgent(), "").isEmpty();
  }

  private SharedPlaces.Place placeInThePast(GroupQuery query) {
    return histories.take(query.account(), HISTORY_WAIT).orElseThrow(this::tooManyInThePast);
  }

  /** Opens the stream, and sends what the feed no longer holds. */
  private void sendThePast(
      Context context,
      Subscriber subscriber,
      GroupQuery query,
      StreamRequest request,
      GroupFeed feed)
      throws IOException, InterruptedException {
    String groupId = query.groupId();
    TopicPartition partition = eventsOf(backends.installation(), groupId);
    long from = start(request, partition, feed.end());
    if (request.follow()) doubtUpTo(subscriber.access(), partition, from);
    if (request.follow() && feed.covers(from)) {
      subscriber.open(from);
    } else {
      SharedPlaces.Place place = placeInThePast(query);
      try (place;
          History history = history(context, query, request, from)) {
        long end = history.end();
        subscriber.open(history.position());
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
