package io.muster.server.internal.http;

import io.javalin.http.Context;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.muster.ops.internal.concurrent.Daemons;
import java.util.Optional;
import java.util.concurrent.Executor;

/** What an instance's {@link Outlet}s share: their places, their unsent bytes and one writer. */
public final class Outlets {
  private final SharedPlaces places;
  private final UnsentFrames<Outlet> unsent;
  private final Counter cutOff;
  private final Executor writer = IdlePools.of(1, Daemons.named("outlets"));

  public Outlets(int most, long mostUnsentBytes, MeterRegistry meters) {
    this.places = new SharedPlaces(most);
    this.unsent = new UnsentFrames<>(mostUnsentBytes);
    this.cutOff = meters.counter("muster.http.streams.cut");
  }

  public int count() {
    return places.taken();
  }

  /** Returns an outlet, which the caller must open or end, unless the account has its share. */
  public Optional<Outlet> tryTake(Context context, String account) {
    return places
        .tryTake(account)
        .map(
            place -> {
              Outlet outlet = new Outlet(context, account, unsent, writer, cutOff::increment);
              var unused = outlet.ended().thenRun(place::close);
              return outlet;
            });
  }
}
