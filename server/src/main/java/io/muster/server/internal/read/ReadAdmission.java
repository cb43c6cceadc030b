package io.muster.server.internal.read;

import io.javalin.http.Context;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.muster.server.internal.ApiBackends;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.Outlet;
import io.muster.server.internal.http.Outlets;
import io.muster.server.internal.http.SharedPlaces;
import io.muster.topology.internal.config.Setting;
import java.util.Optional;

/**
 * Bounds the reads and streams under way, each of which takes a thread or an outlet. They count
 * against the caller's sponsor. Keys cost nothing, so one not known to be a member counts against
 * its address.
 */
public final class ReadAdmission {
  public static final int MOST_READS = 400;
  private static final int MOST_WAITING = 128;

  private final SharedPlaces reads = new SharedPlaces(MOST_READS);
  private final SharedPlaces waiting = new SharedPlaces(MOST_WAITING);
  private final SharedPlaces streams;
  private final Outlets outlets;
  private final Sponsors sponsors;
  private final Counter refusedReads;
  private final Counter refusedStreams;

  ReadAdmission(ApiBackends backends, Sponsors sponsors) {
    this.streams = new SharedPlaces(backends.settings().count(Setting.HTTP_STREAMS));
    this.outlets =
        new Outlets(
            backends.settings().count(Setting.HTTP_STREAMS_OWN),
            backends.settings().amount(Setting.HTTP_STREAM_BUFFER),
            backends.meters());
    this.sponsors = sponsors;
    this.refusedReads = backends.meters().counter("muster.http.refused", "cause", "reads");
    this.refusedStreams = backends.meters().counter("muster.http.refused", "cause", "streams");
    Gauge.builder("muster.http.streams", () -> streams.taken() + outlets.count())
        .register(backends.meters());
  }

  Ticket enter(String groupId, String caller, String address) {
    String account = sponsors.of(groupId, caller).orElse(address);
    Optional<SharedPlaces.Place> place = reads.tryTake(account);
    if (place.isPresent()) {
      return new Ticket(groupId, caller, place.get(), new ReadDeadline(waiting, account));
    }
    refusedReads.increment();
    throw ApiException.tooMany(
        "TOO_MANY_READS", "this key has its share of the reads under way here", 1);
  }

  /** The places that one request holds. */
  final class Ticket implements AutoCloseable {
    private final String groupId;
    private final String caller;
    private final ReadDeadline deadline;
    private SharedPlaces.Place place;
    private boolean isStream;

    private Ticket(String groupId, String caller, SharedPlaces.Place place, ReadDeadline deadline) {
      this.groupId = groupId;
      this.caller = caller;
      this.place = place;
      this.deadline = deadline;
    }

    ReadDeadline deadline() {
      return deadline;
    }

    /** Returns the account of a caller that has proved to be a member. */
    String account() {
      return sponsors.of(groupId, caller).orElse(caller);
    }

    void sponsoredBy(String sponsor) {
      sponsors.learn(groupId, caller, sponsor);
    }

    /** Trades the places of a read for that of a stream. */
    void becomeStream() {
      if (isStream) return;
      SharedPlaces.Place stream = streams.tryTake(account()).orElseThrow(this::tooManyStreams);
      close();
      place = stream;
      isStream = true;
    }

    /** Returns a stream that outlasts the read, and needs no thread. The caller must open it. */
    Outlet outlet(Context context) {
      return outlets.tryTake(context, account()).orElseThrow(this::tooManyStreams);
    }

    private ApiException tooManyStreams() {
      refusedStreams.increment();
      return ApiException.tooMany(
          "TOO_MANY_STREAMS", "this key has its share of the streams that are open here", 1);
    }

    @Override
    public void close() {
      deadline.close();
      place.close();
    }
  }
}
