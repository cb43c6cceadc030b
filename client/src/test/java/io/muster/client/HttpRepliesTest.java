package io.muster.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.muster.ops.SigningKey;
import io.muster.proto.EventFrame;
import io.muster.proto.GroupState;
import io.muster.proto.Problem;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How the SDK takes what a busy service, a proxy or the wrong server says. */
@Timeout(120)
class HttpRepliesTest {
  private record Reply(int status, String contentType, ByteString body) {}

  private static final String GROUP = "0".repeat(32);
  private static final GroupState STATE = GroupState.newBuilder().setSequence(7).build();

  private final Queue<Reply> script = new ConcurrentLinkedQueue<>();
  private final List<Long> arrivalsNanos = new CopyOnWriteArrayList<>();
  private final List<String> paths = new CopyOnWriteArrayList<>();
  private HttpServer server;
  private String url;

  @BeforeEach
  void serve() throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/", this::answer);
    server.start();
    url = "http://127.0.0.1:" + server.getAddress().getPort();
  }

  @AfterEach
  void stop() {
    server.stop(0);
  }

  @ParameterizedTest
  @ValueSource(ints = {429, 503})
  void retryAfterIsObeyed(int status) {
    script.addAll(List.of(problem(status), protobuf(200, STATE.toByteString())));

    assertThat(state(builder(url))).isEqualTo(STATE);

    assertThat(arrivalsNanos.get(1) - arrivalsNanos.get(0)).isGreaterThan(999_000_000);
  }

  @Test
  void aServiceThatIsMovingAGroupIsPassedOverButOneThatLimitsIsNot() {
    script.addAll(List.of(problem(503), problem(429), protobuf(200, STATE.toByteString())));

    state(builder(url + "/a," + url + "/b/," + url + "/c"));

    assertThat(paths)
        .map(path -> path.substring(0, 6))
        .containsExactly("/a/v1/", "/b/v1/", "/a/v1/");
  }

  @Test
  void aPauseLongerThanTheTimeoutFailsAtOnceWithTheServicesWords() {
    script.add(problem(429));

    assertThatThrownBy(() -> state(builder(url).timeout(Duration.ofMillis(500))))
        .isInstanceOf(UnavailableException.class)
        .hasMessage("come back later");
  }

  @ParameterizedTest
  @ValueSource(ints = {200, 301, 404, 500})
  void anotherKindOfServerIsNamed(int status) {
    script.add(new Reply(status, "text/html", ByteString.copyFromUtf8("<h1>hello</h1>")));

    assertThatThrownBy(() -> state(builder(url)))
        .hasMessage(url + " answered HTTP " + status + ", and not as Muster does; check the URL");
  }

  @Test
  void aHistoryThatIsCutShortResumesFromItsCursor() throws IOException {
    script.add(frames(frame("c0", 0), frame("c1", 1)));
    script.add(frames(frame("c1", 0), frame("c2", 2), frame("c2", 0)));

    try (Muster muster = builder(url).connect();
        EventStream events = muster.events(EventQuery.fromStart())) {
      assertThat(events.stream().map(logged -> logged.event().getSequence()))
          .containsExactly(1L, 2L);
    }

    assertThat(paths.get(1)).contains("cursor=c1");
  }

  @Test
  void aServerThatIsNotThereIsNamed() {
    server.stop(0);

    try (Muster muster = builder(url).connectTimeout(Duration.ZERO).connect()) {
      assertThatThrownBy(() -> Muster.await(muster.submit("k", new byte[0]).result()))
          .isInstanceOf(UnavailableException.class)
          .hasMessageContaining("cannot reach " + url);
    }
  }

  @Test
  void withNoAnswerADelayedJobFailsInItsFutureAndNowFallsBack() {
    server.stop(0);
    try (Muster muster = builder(url).connectTimeout(Duration.ZERO).connect()) {
      Submission job = muster.submit(JobRequest.of("k", "").delay(Duration.ofMinutes(5)));

      assertThatThrownBy(() -> Muster.await(job.accepted()))
          .isInstanceOf(UnavailableException.class);
      assertThat(muster.now()).isBeforeOrEqualTo(Instant.now());
    }
  }

  private static Muster.Builder builder(String url) {
    return Muster.builder(url, SigningKey.generate(), GROUP).connectTimeout(Duration.ofMinutes(1));
  }

  private static GroupState state(Muster.Builder builder) {
    try (Muster muster = builder.connect()) {
      return muster.queries().state();
    }
  }

  private static EventFrame frame(String cursor, long sequence) {
    EventFrame.Builder frame = EventFrame.newBuilder().setCursor(cursor);
    if (sequence > 0) frame.getEventBuilder().setSequence(sequence);
    return frame.build();
  }

  private static Reply frames(EventFrame... frames) throws IOException {
    ByteString.Output body = ByteString.newOutput();
    for (EventFrame frame : frames) frame.writeDelimitedTo(body);
    return protobuf(200, body.toByteString());
  }

  private static Reply problem(int status) {
    return protobuf(
        status, Problem.newBuilder().setMessage("come back later").build().toByteString());
  }

  private static Reply protobuf(int status, ByteString body) {
    return new Reply(status, "application/x-protobuf", body);
  }

  private void answer(HttpExchange exchange) throws IOException {
    arrivalsNanos.add(System.nanoTime());
    paths.add(exchange.getRequestURI().toString());
    Reply reply = script.remove();
    exchange.getResponseHeaders().set("Content-Type", reply.contentType());
    exchange.getResponseHeaders().set("Retry-After", "1");
    exchange.sendResponseHeaders(reply.status(), reply.body().size());
    try (OutputStream out = exchange.getResponseBody()) {
      reply.body().writeTo(out);
    }
  }
}
