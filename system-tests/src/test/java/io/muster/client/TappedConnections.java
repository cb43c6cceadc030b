package io.muster.client;

import io.muster.client.internal.Futures;
import io.muster.client.internal.send.ConnectionEvents;
import io.muster.client.internal.session.Session;
import io.muster.proto.Event;
import java.util.function.Consumer;

/** Lets tests hear all that a connection is told on its event stream. */
public final class TappedConnections {
  private TappedConnections() {}

  /**
   * Returns once the stream is open. {@code tap} runs on its thread, after any worker has heard.
   */
  public static Muster open(Muster.Builder builder, Consumer<Event> tap) {
    Session session = new Session(builder.options(), null);
    session
        .events()
        .add(
            new ConnectionEvents.Listener() {
              @Override
              public void onEvent(Event event) {
                tap.accept(event);
              }

              @Override
              public void onEnd(MusterException why) {
                // Those who use the connection are told.
              }
            });
    Muster muster = new Muster(session);
    try {
      Futures.await(session.events().start());
    } catch (MusterException e) {
      muster.close();
      throw e;
    }
    return muster;
  }
}
