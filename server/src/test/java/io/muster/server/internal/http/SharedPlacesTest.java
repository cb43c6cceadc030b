package io.muster.server.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.server.internal.http.SharedPlaces.Place;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SharedPlacesTest {
  @Test
  void eachAccountGetsHalfOfWhatTheOthersLeave() {
    SharedPlaces places = new SharedPlaces(16);

    List<List<Place>> held =
        Stream.of("a", "b", "c", "d", "e", "f").map(it -> takeAll(places, it)).toList();

    assertThat(held).map(List::size).containsExactly(8, 4, 2, 1, 1, 0);
    for (int twice = 0; twice < 2; twice++) held.forEach(some -> some.forEach(Place::close));
    assertThat(places.taken()).isZero();
    assertThat(takeAll(places, "f")).hasSize(8);
  }

  @Test
  void aFreedPlaceGoesToTheFirstWaiterThatIsWithinItsShare() throws Exception {
    SharedPlaces places = new SharedPlaces(2);
    Place greedy = places.tryTake("greedy").orElseThrow();
    Place other = places.tryTake("other").orElseThrow();
    FutureTask<Optional<Place>> more = waitFor(places, "greedy");
    FutureTask<Optional<Place>> patient = waitFor(places, "patient");

    other.close();
    assertThat(places.tryTake("other")).isEmpty();
    assertThat(patient.get()).isPresent();
    greedy.close();
    assertThat(more.get()).isPresent();
  }

  @Test
  void aWaiterThatGivesUpIsNotGivenAPlaceLater() {
    SharedPlaces places = new SharedPlaces(1);
    Place only = places.tryTake("a").orElseThrow();

    assertThat(places.take("b", Duration.ZERO)).isEmpty();
    only.close();
    assertThat(places.taken()).isZero();
  }

  private static List<Place> takeAll(SharedPlaces places, String account) {
    return Stream.generate(() -> places.tryTake(account))
        .takeWhile(Optional::isPresent)
        .map(Optional::orElseThrow)
        .toList();
  }

  private static FutureTask<Optional<Place>> waitFor(SharedPlaces places, String account) {
    FutureTask<Optional<Place>> taking =
        new FutureTask<>(() -> places.take(account, Duration.ofMinutes(1)));
    Thread thread = new Thread(taking);
    thread.start();
    while (thread.isAlive() && thread.getState() != Thread.State.TIMED_WAITING) Thread.onSpinWait();
    return taking;
  }
}
