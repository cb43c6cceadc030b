package io.muster.client.internal.transport;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import io.muster.client.MusterException;
import io.muster.client.RequestException;
import io.muster.client.internal.ConnectOptions;
import io.muster.proto.Problem;
import java.io.IOException;
import java.net.URLEncoder;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.function.Function;
import javax.net.ssl.SSLHandshakeException;
import org.apache.hc.core5.http.ClassicHttpRequest;
import org.apache.hc.core5.http.io.entity.ByteArrayEntity;
import org.apache.hc.core5.http.message.BasicClassicHttpRequest;
import org.jspecify.annotations.Nullable;

/** One group's HTTP API, at whichever of its addresses answers. */
public final class HttpApi implements AutoCloseable {
  private static final String PROTOBUF = "application/x-protobuf";
  private static final int REPLY_BYTES = 64 << 20;
  private static final int QUERY_MS = 40_000;
  private static final int TIME_MS = 10_000;

  private final List<HttpEndpoint> endpoints = new ArrayList<>();
  private final String groupPath;
  private final Bearer bearer;
  private final Retrier retrier;
  private volatile int preferred;
  private volatile long quietUntilNanos = System.nanoTime();

  public HttpApi(String urls, ConnectOptions options, Retrier retrier) {
    for (String url : urls.split(",", -1)) {
      endpoints.add(new HttpEndpoint(url.strip(), options.sslContext()));
    }
    this.groupPath = "/v1/groups/" + options.groupId();
    this.bearer = new Bearer(options);
    this.retrier = retrier;
  }

  /** Returns a path under the group with its query. Parameters that are empty are left out. */
  public static String target(String path, String... namesAndValues) {
    StringJoiner query = new StringJoiner("&", "?", "").setEmptyValue("");
    for (int i = 0; i < namesAndValues.length; i += 2) {
      String value = namesAndValues[i + 1];
      if (!value.isEmpty()) query.add(namesAndValues[i] + "=" + URLEncoder.encode(value, UTF_8));
    }
    return path + query;
  }

  /** Reads one message, retrying through outages. */
  public <M> M get(String target, Parser<M> parser) {
    return parse(parser, retrier.call(() -> fetch(target, null, QUERY_MS, false)));
  }

  /** Reads one reply with a single try, for a caller that retries by itself. */
  public byte[] getOnce(String target) {
    return fetch(target, null, QUERY_MS, false);
  }

  /** Makes one request, a POST if it has a body, and returns the body of the reply. */
  byte[] fetch(String target, byte @Nullable [] body, int readTimeoutMs, boolean early) {
    try (HttpEndpoint.Reply reply = open(target, body, readTimeoutMs, early)) {
      return reply.release(REPLY_BYTES);
    } catch (IOException e) {
      throw new Outage("the service's reply broke off (" + e.getMessage() + "); try again", e);
    }
  }

  /** Tries each address once, and returns the first successful reply with its body unread. */
  HttpEndpoint.Reply open(String target, byte @Nullable [] body, int readTimeoutMs, boolean early) {
    return atAnyAddress(endpoint -> ask(endpoint, target, body, readTimeoutMs, early, true));
  }

  /** Is {@link #open} for a stream. With other addresses to go to, it soon notices a lost host. */
  HttpEndpoint.Reply openStream(String target, int silenceMs, boolean early) {
    HttpEndpoint.Reply reply = open(target, null, silenceMs, early);
    if (endpoints.size() > 1) reply.watchHost();
    return reply;
  }

  /** Returns the service's time, which it tells whoever asks with no token. */
  long timeMs() {
    return atAnyAddress(this::askTime);
  }

  /** Makes the next request start at another address, after a stream from this one broke. */
  void moveOn(HttpEndpoint.Reply stream, IOException why) {
    int broken = endpoints.indexOf(stream.endpoint());
    if (preferred == broken) preferred = (broken + 1) % endpoints.size();
    // The requests to a silent host would each wait out a time-out of their own.
    if (String.valueOf(why.getMessage()).contains("timed out")) stream.endpoint().close();
  }

  public static <M> M parse(Parser<M> parser, byte[] bytes) {
    try {
      return parser.parseFrom(bytes);
    } catch (InvalidProtocolBufferException e) {
      throw new MusterException("the reply is not from a Muster service; check the URL", e);
    }
  }

  @Override
  public void close() {
    endpoints.forEach(HttpEndpoint::close);
  }

  private <T> T atAnyAddress(Function<HttpEndpoint, T> call) {
    long quietMs = NANOSECONDS.toMillis(quietUntilNanos - System.nanoTime());
    if (quietMs > 0) {
      throw new Outage("the service limits this key's requests; send fewer", quietMs + 1);
    }
    Outage worst = null;
    int first = preferred;
    for (int i = 0; i < endpoints.size(); i++) {
      int at = (first + i) % endpoints.size();
      try {
        T reply = call.apply(endpoints.get(at));
        preferred = at;
        return reply;
      } catch (Outage outage) {
        // Taking a 429 to another instance would be ignoring it.
        if (quietUntilNanos - System.nanoTime() > 0) throw outage;
        if (worst == null || outage.answered()) worst = outage;
      }
    }
    throw Objects.requireNonNull(worst);
  }

  private HttpEndpoint.Reply ask(
      HttpEndpoint endpoint,
      String target,
      byte @Nullable [] body,
      int timeoutMs,
      boolean early,
      boolean first) {
    retrier.checkOpen();
    try {
      ClassicHttpRequest request = request(endpoint, target, body);
      // A header, since an older service refuses a parameter that it does not know.
      if (early) request.setHeader("Muster-Early", "true");
      HttpEndpoint.Reply reply = endpoint.exchange(request, timeoutMs);
      if (reply.status() / 100 == 2 && !reply.header("Content-Type").startsWith("text/")) {
        return reply;
      }
      Problem problem;
      try (reply) {
        problem = problem(endpoint, reply);
      }
      if (reply.status() == 401 && first && problem.getServerTimeMs() > 0) {
        bearer.redate(problem.getServerTimeMs());
        return ask(endpoint, target, body, timeoutMs, early, false);
      }
      throw refusal(reply, problem);
    } catch (IOException e) {
      throw new Outage(unreachable(endpoint, e), e);
    }
  }

  private long askTime(HttpEndpoint endpoint) {
    retrier.checkOpen();
    ClassicHttpRequest request = request(endpoint, "", null);
    request.removeHeaders("Authorization");
    try (HttpEndpoint.Reply reply = endpoint.exchange(request, TIME_MS)) {
      Problem problem = problem(endpoint, reply);
      if (problem.getServerTimeMs() <= 0) throw refusal(reply, problem);
      bearer.redate(problem.getServerTimeMs());
      return problem.getServerTimeMs();
    } catch (IOException e) {
      throw new Outage(unreachable(endpoint, e), e);
    }
  }

  private ClassicHttpRequest request(HttpEndpoint endpoint, String target, byte @Nullable [] body) {
    String path = endpoint.pathPrefix() + groupPath + target;
    var request = new BasicClassicHttpRequest(body == null ? "GET" : "POST", null, null, path);
    request.setHeader("Accept", PROTOBUF);
    request.setHeader("User-Agent", "muster-sdk");
    request.setHeader("Authorization", bearer.header());
    if (body != null) {
      request.setHeader("Content-Type", PROTOBUF);
      request.setHeader("Content-Length", Integer.toString(body.length));
      request.setEntity(new ByteArrayEntity(body, null));
    }
    return request;
  }

  private RuntimeException refusal(HttpEndpoint.Reply reply, Problem problem) {
    int status = reply.status();
    if (status != 408 && status != 429 && (status < 502 || status > 504)) {
      return new RequestException(status, problem.getCode(), problem.getMessage());
    }
    String seconds = reply.header("Retry-After");
    long pauseMs = seconds.matches("\\d{1,6}") ? SECONDS.toMillis(Long.parseLong(seconds)) : 0;
    // Logs have a bound of their own, which must not hold up ops.
    if (status == 429 && !problem.getCode().equals("TOO_MANY_LOGS"))
      quietUntilNanos = System.nanoTime() + MILLISECONDS.toNanos(pauseMs);
    return new Outage(problem.getMessage(), pauseMs);
  }

  private static Problem problem(HttpEndpoint endpoint, HttpEndpoint.Reply reply)
      throws IOException {
    byte[] body = reply.release(REPLY_BYTES);
    if (reply.header("Content-Type").startsWith(PROTOBUF)) return Problem.parseFrom(body);
    String message = " answered HTTP %d, and not as Muster does; check the URL";
    return Problem.newBuilder().setMessage(endpoint + message.formatted(reply.status())).build();
  }

  private static String unreachable(HttpEndpoint endpoint, IOException e) {
    String cause = e instanceof UnknownHostException ? "unknown host" : e.getMessage();
    String advice =
        e instanceof SSLHandshakeException
            ? "check that its certificate is trusted and names this host"
            : "check the URL, and that the service is running";
    return "cannot reach " + endpoint + " (" + cause + "); " + advice;
  }
}
