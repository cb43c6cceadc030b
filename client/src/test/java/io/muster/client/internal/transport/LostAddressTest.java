package io.muster.client.internal.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.muster.client.internal.ConnectOptions;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.kafka.Topics;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** How a client with two addresses, {@code /a} and {@code /b}, leaves one that has failed. */
@Timeout(60)
class LostAddressTest {
  private static final int NEVER_MS = 900_000;
  private static final int SOON_MS = 2_000;

  private final BlockingQueue<HttpExchange> requests = new LinkedBlockingQueue<>();
  private HttpServer server;
  private HttpApi api;

  @BeforeEach
  void serve() throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/", requests::add);
    server.start();
    String urls =
        "http://127.0.0.1:%1$s/a,http://127.0.0.1:%1$s/b".formatted(server.getAddress().getPort());
    Duration patience = Duration.ofMinutes(1);
    ConnectOptions options =
        new ConnectOptions(
            urls,
            SigningKey.generate(),
            "0".repeat(32),
            Map.of(),
            new Topics("muster"),
            null,
            null,
            null,
            Clock.systemUTC(),
            patience,
            patience,
            true);
    api = new HttpApi(urls, options, new Retrier(patience, patience));
  }

  @AfterEach
  void stop() {
    api.close();
    server.stop(0);
  }

  @Test
  void aStreamThatBreaksDoesNotSendTheClientBackToTheAddressThatItHasLeft() throws Exception {
    CompletableFuture<Frames> opening = open(NEVER_MS);
    HttpExchange stream = nextAt("/a");
    stream.sendResponseHeaders(200, 0);
    stream.getResponseBody().flush();
    CompletableFuture<byte[]> post = post();
    answer(nextAt("/a"), 503);
    answer(nextAt("/b"), 204);
    post.join();

    // The first byte of a frame.
    stream.getResponseBody().write(9);
    stream.close();
    assertThatThrownBy(opening.join()::next).isInstanceOf(Outage.class);

    var unused = post();
    nextAt("/b");
  }

  @Test
  void aSilentStreamEndsTheWaitOfRequestsToTheSameAddress() throws Exception {
    CompletableFuture<Frames> opening = open(SOON_MS);
    HttpExchange stream = nextAt("/a");
    stream.sendResponseHeaders(200, 0);
    stream.getResponseBody().flush();
    CompletableFuture<byte[]> post = post();
    nextAt("/a");

    assertThatThrownBy(opening.join()::next).isInstanceOf(Outage.class);

    answer(nextAt("/b"), 204);
    assertThat(post.join()).isEmpty();
  }

  private CompletableFuture<Frames> open(int silenceMs) {
    return inBackground(
        () -> {
          HttpEndpoint.Reply reply = api.openStream("/events", silenceMs, false);
          return new HttpFrames(
              reply, true, why -> api.moveOn(reply, why), new AtomicReference<>(Crowd.UNKNOWN));
        });
  }

  private CompletableFuture<byte[]> post() {
    return inBackground(() -> api.fetch("/ops", new byte[0], NEVER_MS, false));
  }

  private static <T> CompletableFuture<T> inBackground(Supplier<T> call) {
    return CompletableFuture.supplyAsync(call, task -> new Thread(task).start());
  }

  private HttpExchange nextAt(String address) throws InterruptedException {
    HttpExchange request = requests.take();
    assertThat(request.getRequestURI().getPath()).startsWith(address);
    return request;
  }

  private static void answer(HttpExchange request, int status) throws IOException {
    request.sendResponseHeaders(status, -1);
    request.close();
  }
}
