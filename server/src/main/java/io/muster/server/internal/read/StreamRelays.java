package io.muster.server.internal.read;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.muster.ops.internal.concurrent.Daemons;
import io.muster.server.internal.http.IdlePools;
import java.io.IOException;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Predicate;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import org.apache.kafka.streams.state.HostInfo;
import org.jspecify.annotations.Nullable;

/** Opens the streams of other instances that this one passes on without a thread for each. */
final class StreamRelays {
  private static final Duration DOWN_FOR = Duration.ofMillis(250);

  private final Optional<SSLContext> trust;
  private final Duration connectWait;
  private final Duration answerWait;

  /** The instances that have just refused a connection. Thousands of streams need not all try. */
  private final Cache<String, Boolean> down =
      Caffeine.newBuilder().expireAfterWrite(DOWN_FOR).executor(Runnable::run).build();

  private record Upstream(HostInfo instance, CompletableFuture<?> answer) {}

  private final Map<StreamRelay, Upstream> open = new ConcurrentHashMap<>();
  private @Nullable HttpClient client;

  StreamRelays(Optional<SSLContext> trust, Duration connectWait, Duration answerWait) {
    this.trust = trust;
    this.connectWait = connectWait;
    this.answerWait = answerWait;
  }

  /** Returns the answer. If that is 200, its body goes to the relay, and otherwise it is whole. */
  HttpResponse<byte[]> open(
      HostInfo instance, URI target, Supplier<Map<String, String>> headers, StreamRelay relay)
      throws IOException, InterruptedException {
    if (down.getIfPresent(target.getAuthority()) != null) throw new ConnectException("it is down");
    HttpRequest.Builder request = HttpRequest.newBuilder(target).timeout(answerWait);
    headers.get().forEach(request::header);
    CompletableFuture<HttpResponse<byte[]>> answer =
        client()
            .sendAsync(
                request.build(),
                head ->
                    head.statusCode() == 200 ? relay : HttpResponse.BodySubscribers.ofByteArray());
    open.put(relay, new Upstream(instance, answer));
    relay.whenOver(() -> open.remove(relay));
    try {
      return answer.get(answerWait.toMillis(), TimeUnit.MILLISECONDS);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof ConnectException
          || e.getCause() instanceof HttpConnectTimeoutException) {
        down.put(target.getAuthority(), true);
      }
      throw e.getCause() instanceof IOException cause ? cause : new IOException(e);
    } catch (TimeoutException | CancellationException e) {
      answer.cancel(true);
      throw new IOException(e);
    }
  }

  /**
   * Ends the streams that come from an instance, which may hang or vanish without closing them.
   * They end cleanly, so that their clients come back here and do not try that instance.
   */
  void endAllFrom(HostInfo instance) {
    endAll(instance::equals);
  }

  void endAll(Predicate<HostInfo> from) {
    open.forEach(
        (relay, upstream) -> {
          if (from.test(upstream.instance()) && !upstream.answer().cancel(true)) relay.onComplete();
        });
  }

  /** A lone instance never needs one. */
  private synchronized HttpClient client() {
    if (client == null) {
      int threads = Runtime.getRuntime().availableProcessors();
      HttpClient.Builder builder =
          HttpClient.newBuilder()
              .version(HttpClient.Version.HTTP_1_1)
              .proxy(HttpClient.Builder.NO_PROXY)
              .connectTimeout(connectWait)
              .executor(IdlePools.of(threads, Daemons.named("relay")));
      trust.ifPresent(builder::sslContext);
      client = builder.build();
    }
    return client;
  }
}
