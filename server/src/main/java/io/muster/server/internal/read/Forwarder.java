package io.muster.server.internal.read;

import io.javalin.http.Context;
import io.micrometer.core.instrument.Counter;
import io.muster.server.internal.ApiBackends;
import io.muster.server.internal.early.EarlyAnswers;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.Replies;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URL;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import javax.net.ssl.HttpsURLConnection;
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
  private final Counter forwarded;

  public Forwarder(ApiBackends backends, String scheme, Optional<SSLSocketFactory> trust) {
    this.hops = new Hops(backends.installation());
    this.scheme = scheme;
    this.trust = trust;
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
    try {
      int status = upstream.getResponseCode();
      if (status != 200 || !streaming) {
        try (InputStream body =
            status < 400 ? upstream.getInputStream() : upstream.getErrorStream()) {
          whole = body == null ? new byte[0] : body.readAllBytes();
        }
        if (status == 503 || whole.length < upstream.getContentLengthLong()) return false;
      }
    } catch (IOException e) {
      if (e instanceof SSLException)
        LOG.warn("TLS to {} failed; check http.tls.truststore: {}", to, e.toString());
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
    forwarded.increment();
    context.status(upstream.getResponseCode());
    for (String name : RELAYED) {
      String value = upstream.getHeaderField(name);
      if (value != null) context.header(name, value);
    }
    if (whole == null) pipe(upstream, context.res().getOutputStream());
    else Replies.write(context, whole);
    return true;
  }

  private HttpURLConnection open(Context context, HostInfo to, long sequence) throws IOException {
    URL url = new URL(scheme, to.host(), to.port(), Hops.target(context));
    HttpURLConnection upstream = (HttpURLConnection) url.openConnection(Proxy.NO_PROXY);
    if (upstream instanceof HttpsURLConnection secure) trust.ifPresent(secure::setSSLSocketFactory);
    upstream.setConnectTimeout(CONNECT_MS);
    upstream.setReadTimeout(SILENCE_MS);
    upstream.setInstanceFollowRedirects(false);
    upstream.setRequestProperty(
        "Accept", Replies.wantsProtobuf(context) ? Replies.PROTOBUF : Replies.JSON);
    if (EarlyAnswers.areAskedFor(context)) upstream.setRequestProperty(EarlyAnswers.HEADER, "true");
    upstream.setRequestProperty("Authorization", context.header("Authorization"));
    upstream.setRequestProperty(
        Hops.HEADER, hops.sign(context, sequence, System.currentTimeMillis()));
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
