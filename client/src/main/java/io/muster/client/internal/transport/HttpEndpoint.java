package io.muster.client.internal.transport;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.muster.ops.internal.text.Text;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.Socket;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import jdk.net.ExtendedSocketOptions;
import org.apache.hc.core5.http.ClassicHttpRequest;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.config.Http1Config;
import org.apache.hc.core5.http.impl.io.DefaultBHttpClientConnection;
import org.jspecify.annotations.Nullable;

/** One address of the service, with its idle connections. */
final class HttpEndpoint {
  private static final int CONNECT_MS = 5_000;
  private static final int IDLE_CONNECTIONS = 8;
  private static final long IDLE_NANOS = SECONDS.toNanos(15);
  private static final Http1Config HTTP =
      Http1Config.custom().setBufferSize(16 << 10).setMaxLineLength(16 << 10).build();

  private record Line(Socket socket, DefaultBHttpClientConnection http, long idleSinceNanos) {}

  private final URI base;
  private final String pathPrefix;
  private final boolean secure;
  private final @Nullable SSLContext sslContext;
  private final Deque<Line> idle = new ArrayDeque<>();
  private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();

  HttpEndpoint(String url, @Nullable SSLContext sslContext) {
    this.base = parse(url);
    this.pathPrefix = base.getRawPath().replaceFirst("/+$", "");
    this.secure = base.getScheme().equalsIgnoreCase("https");
    this.sslContext = sslContext;
  }

  /** A reply whose head has arrived. Closing it ends the connection, unless it was released. */
  final class Reply implements AutoCloseable {
    private final Line line;
    private final ClassicHttpResponse response;
    private boolean released;

    private Reply(Line line, ClassicHttpResponse response) {
      this.line = line;
      this.response = response;
    }

    int status() {
      return response.getCode();
    }

    String header(String name) {
      return response.containsHeader(name) ? response.getFirstHeader(name).getValue() : "";
    }

    InputStream body() throws IOException {
      return response.getEntity() == null
          ? InputStream.nullInputStream()
          : response.getEntity().getContent();
    }

    HttpEndpoint endpoint() {
      return HttpEndpoint.this;
    }

    /**
     * Has the kernel break the connection once the other host has been silent for five seconds.
     * That host's kernel answers for a process that is only busy or paused.
     */
    void watchHost() {
      Socket socket = line.socket();
      try {
        socket.setOption(ExtendedSocketOptions.TCP_KEEPIDLE, 2);
        socket.setOption(ExtendedSocketOptions.TCP_KEEPINTERVAL, 1);
        socket.setOption(ExtendedSocketOptions.TCP_KEEPCOUNT, 3);
        socket.setKeepAlive(true);
      } catch (IOException | UnsupportedOperationException | NoClassDefFoundError expected) {
        // Not every platform has these, and the read's time-out remains.
      }
    }

    /** Reads the whole body, and keeps the connection for another request. */
    byte[] release(int maxBytes) throws IOException {
      byte[] bytes = body().readNBytes(maxBytes + 1);
      if (bytes.length > maxBytes) throw new IOException("the reply is too large");
      released = !header("Connection").equalsIgnoreCase("close") && keep(line);
      return bytes;
    }

    @Override
    public void close() {
      if (!released) discard(line.socket());
    }
  }

  /** Returns the path under which this address serves the API. It is usually empty. */
  String pathPrefix() {
    return pathPrefix;
  }

  Reply exchange(ClassicHttpRequest request, int readTimeoutMs) throws IOException {
    request.setHeader("Host", base.getRawAuthority());
    Line line = borrow();
    try {
      line.socket().setSoTimeout(readTimeoutMs);
      line.http().sendRequestHeader(request);
      if (request.getEntity() != null) line.http().sendRequestEntity(request);
      line.http().flush();
      ClassicHttpResponse response = line.http().receiveResponseHeader();
      if (response == null) throw new EOFException("the connection closed before a reply");
      if (response.getCode() != 204) line.http().receiveResponseEntity(response);
      return new Reply(line, response);
    } catch (IOException | HttpException e) {
      discard(line.socket());
      dropIdle();
      throw e instanceof IOException io ? io : new IOException("the reply is not HTTP", e);
    }
  }

  /** Ends every connection, and with it every wait on one. */
  void close() {
    dropIdle();
    sockets.forEach(this::discard);
  }

  @Override
  public String toString() {
    return base.toString();
  }

  private Line borrow() throws IOException {
    synchronized (idle) {
      Line line = idle.pollFirst();
      if (line != null && System.nanoTime() - line.idleSinceNanos() < IDLE_NANOS) return line;
      if (line != null) discard(line.socket());
      dropIdle();
    }
    return connect();
  }

  private boolean keep(Line line) {
    synchronized (idle) {
      return idle.size() < IDLE_CONNECTIONS
          && idle.offerFirst(new Line(line.socket(), line.http(), System.nanoTime()));
    }
  }

  private void dropIdle() {
    synchronized (idle) {
      idle.forEach(line -> discard(line.socket()));
      idle.clear();
    }
  }

  private Line connect() throws IOException {
    int port = base.getPort() >= 0 ? base.getPort() : secure ? 443 : 80;
    // An HTTP proxy is asked for a tunnel, which proxies as a rule give only to TLS.
    Proxy proxy = secure ? ProxySelector.getDefault().select(base).get(0) : Proxy.NO_PROXY;
    Socket socket = new Socket(proxy);
    sockets.add(socket);
    try {
      socket.connect(new InetSocketAddress(base.getHost(), port), CONNECT_MS);
      socket.setTcpNoDelay(true);
      socket.setSoTimeout(CONNECT_MS);
      DefaultBHttpClientConnection http = new DefaultBHttpClientConnection(HTTP);
      http.bind(secure ? encrypt(socket, port) : socket);
      return new Line(socket, http, 0);
    } catch (IOException e) {
      discard(socket);
      throw e;
    }
  }

  private Socket encrypt(Socket plain, int port) throws IOException {
    SSLSocketFactory factory =
        sslContext == null
            ? (SSLSocketFactory) SSLSocketFactory.getDefault()
            : sslContext.getSocketFactory();
    SSLSocket socket = (SSLSocket) factory.createSocket(plain, base.getHost(), port, true);
    SSLParameters parameters = socket.getSSLParameters();
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    socket.setSSLParameters(parameters);
    socket.startHandshake();
    return socket;
  }

  private void discard(Socket socket) {
    sockets.remove(socket);
    try {
      socket.close();
    } catch (IOException expected) {
      // It is of no more use either way.
    }
  }

  private static URI parse(String url) {
    if (url.contains("@")) {
      throw new IllegalArgumentException("a Muster URL has no user or password; the key signs in");
    }
    String advice = " is not a Muster URL; use http://HOST:PORT, https://HOST or kafka://HOST:PORT";
    try {
      URI uri = new URI(url);
      boolean web = ("" + uri.getScheme()).matches("(?i)https?");
      boolean plain = uri.getRawQuery() == null && uri.getRawFragment() == null;
      if (web && plain && uri.getHost() != null && uri.getPort() <= 0xffff) return uri;
      throw new IllegalArgumentException(Text.quoted(url) + advice);
    } catch (URISyntaxException e) {
      throw new IllegalArgumentException(Text.quoted(url) + advice, e);
    }
  }
}
