package io.muster.server.internal.read;

import io.javalin.http.Context;
import io.javalin.http.HandlerType;
import io.micrometer.core.instrument.Counter;
import io.muster.server.internal.ApiBackends;
import io.muster.server.internal.early.EarlyAnswers;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.Outlet;
import io.muster.server.internal.http.Replies;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URISyntaxException;
import java.net.URL;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocketFactory;
import org.apache.kafka.streams.state.HostInfo;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Passes a read on to another instance, and its answer back. */
public final class Forwarder {
  private static final Logger LOG = LoggerFactory.getLogger(Forwarder.class);
  private static final int CONNECT_MS = 1_000;

  /** Longer than an owner waits for a sequence, and than the gaps in a forwarded stream. */
  private static final int SILENCE_MS = 8_000;

  private static final List<String> RELAYED =
      List.of(
          "Content-Type",
          "Cache-Control",
          "X-Content-Type-Options",
          "Retry-After",
          "WWW-Authenticate",
          GroupRouter.SEQUENCE_HEADER,
          GroupRouter.STALE_HEADER);

  private final Hops hops;
  private final String scheme;
  private final Optional<SSLSocketFactory> trust;
  private final StreamRelays relays;
  private final Counter forwarded;

  public Forwarder(ApiBackends backends, String scheme, Optional<SSLContext> trust) {
    this.hops = new Hops(backends.installation());
    this.scheme = scheme;
    this.trust = trust.map(SSLContext::getSocketFactory);
    this.relays =
        new StreamRelays(trust, Duration.ofMillis(CONNECT_MS), Duration.ofMillis(SILENCE_MS));
    backends.pipeline().takeover().onDeparture(relays::endAllFrom);
    this.forwarded = backends.meters().counter("muster.http.forwarded");
  }

  /**
   * Returns false, having written nothing, if the other instance cannot answer just now.
   *
   * @param accepted is given the caller's sponsor, if the other instance names one, before an
   *     answer that is no error is passed on; it may still refuse
   */
  boolean relay(
      Context context,
      HostInfo to,
      long sequence,
      boolean streaming,
      Consumer<Optional<String>> accepted)
      throws IOException {
    HttpURLConnection upstream = open(context, to, sequence);
    byte[] whole = null;
    byte[] posted = context.method().equals(HandlerType.POST) ? context.bodyAsBytes() : null;
    try {
      if (posted != null) {
        upstream.setDoOutput(true);
        upstream.setRequestProperty("Content-Type", Replies.PROTOBUF);
        upstream.getOutputStream().write(posted);
      }
      int status = upstream.getResponseCode();
      if (status != 200 || !streaming) {
        try (InputStream body =
            status < 400 ? upstream.getInputStream() : upstream.getErrorStream()) {
          whole = body == null ? new byte[0] : body.readAllBytes();
        }
        if (status == 503 || whole.length < upstream.getContentLengthLong()) return false;
      }
    } catch (IOException e) {
      warnIfTls(to, e);
      upstream.disconnect();
      return false;
    }
    try {
      if (upstream.getResponseCode() == 200) {
        accepted.accept(Optional.ofNullable(upstream.getHeaderField(GroupRouter.SPONSOR_HEADER)));
      }
    } catch (ApiException refused) {
      upstream.disconnect();
      throw refused;
    }
    passHead(
        context,
        upstream.getResponseCode(),
        name -> Optional.ofNullable(upstream.getHeaderField(name)));
    if (whole == null) pipe(upstream, context.res().getOutputStream());
    else Replies.write(context, whole);
    return true;
  }

  /** Is {@link #relay} for a stream that goes on in an outlet, after this call has returned. */
  boolean relayToOutlet(Context context, HostInfo to, long sequence, ReadAdmission.Ticket ticket)
      throws IOException, InterruptedException {
    StreamRelay relay = new StreamRelay();
    boolean started = false;
    try {
      HttpResponse<byte[]> answer;
      try {
        answer = relays.open(to, url(context, to).toURI(), () -> headers(context, sequence), relay);
      } catch (URISyntaxException e) {
        throw ApiException.badRequest("the URL is malformed; URL-encode its parameters");
      } catch (IOException e) {
        warnIfTls(to, e);
        return false;
      }
      if (answer.statusCode() == 503) return false;
      if (answer.statusCode() != 200) {
        passHead(context, answer.statusCode(), answer.headers()::firstValue);
        Replies.write(context, answer.body());
        return true;
      }
      answer.headers().firstValue(GroupRouter.SPONSOR_HEADER).ifPresent(ticket::sponsoredBy);
      Outlet outlet = ticket.outlet(context);
      passHead(context, 200, answer.headers()::firstValue);
      outlet.open(() -> relay.start(outlet));
      started = true;
      return true;
    } finally {
      if (!started) relay.cancel();
    }
  }

  /**
   * Call it before the server stops, which would leave the relays writing to replies that are gone.
   */
  public void endRelays() {
    relays.endAll(any -> true);
  }

  private void passHead(Context context, int status, Function<String, Optional<String>> headers) {
    forwarded.increment();
    context.status(status);
    for (String name : RELAYED) headers.apply(name).ifPresent(value -> context.header(name, value));
  }

  private URL url(Context context, HostInfo to) throws IOException {
    return new URL(scheme, to.host(), to.port(), Hops.target(context));
  }

  private Map<String, String> headers(Context context, long sequence) {
    Map<String, String> headers = new HashMap<>();
    headers.put("Accept", Replies.wantsProtobuf(context) ? Replies.PROTOBUF : Replies.JSON);
    if (EarlyAnswers.areAskedFor(context)) headers.put(EarlyAnswers.HEADER, "true");
    // The HTTP client would fill it in, and its absence tells an SDK of 0.1.0.
    if (Objects.requireNonNullElse(context.userAgent(), "").isEmpty())
      headers.put("User-Agent", "");
    headers.put("Authorization", context.header("Authorization"));
    headers.put(Hops.HEADER, hops.sign(context, sequence, System.currentTimeMillis()));
    return headers;
  }

  private static void warnIfTls(HostInfo to, IOException failure) {
    if (failure instanceof SSLException)
      LOG.warn("TLS to {} failed; check http.tls.truststore: {}", to, failure.toString());
  }

  private HttpURLConnection open(Context context, HostInfo to, long sequence) throws IOException {
    HttpURLConnection upstream =
        (HttpURLConnection) url(context, to).openConnection(Proxy.NO_PROXY);
    if (upstream instanceof HttpsURLConnection secure) trust.ifPresent(secure::setSSLSocketFactory);
    upstream.setConnectTimeout(CONNECT_MS);
    upstream.setReadTimeout(SILENCE_MS);
    upstream.setInstanceFollowRedirects(false);
    headers(context, sequence).forEach(upstream::setRequestProperty);
    return upstream;
  }

  private static void pipe(HttpURLConnection upstream, OutputStream out) throws IOException {
    try {
      InputStream in = upstream.getInputStream();
      byte[] buffer = new byte[32 << 10];
      for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
        out.write(buffer, 0, count);
        out.flush();
      }
    } finally {
      upstream.disconnect();
    }
  }
}
