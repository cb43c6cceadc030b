package io.muster.server.internal;

import io.javalin.Javalin;
import io.javalin.compression.CompressionStrategy;
import io.javalin.config.JavalinConfig;
import io.javalin.http.HttpResponseException;
import io.muster.server.internal.http.Replies;
import io.muster.server.internal.http.Route;
import io.muster.server.internal.read.ReadAdmission;
import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import io.muster.topology.internal.config.SettingsException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.net.URI;
import java.nio.channels.ServerSocketChannel;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;
import javax.net.ssl.SSLContext;
import org.apache.kafka.streams.state.HostInfo;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.jspecify.annotations.Nullable;

/** The HTTP server. It binds first, since Streams must know the port before it starts. */
final class Listener implements AutoCloseable {
  /** With 250 threads that no read can take, for ops and probes. */
  private static final int REQUEST_THREADS = 250 + ReadAdmission.MOST_READS;

  private static final int BACKLOG = 4_096;
  private static final long IDLE_MS = 30_000;

  private static final long STOP_MS = 1_000;

  private final Settings settings;
  private final Optional<Tls> tls;
  private final QueuedThreadPool threads;
  private final ServerSocketChannel channel;
  private final InetSocketAddress address;
  private @Nullable Javalin server;

  Listener(Settings settings) throws IOException {
    this.settings = settings;
    this.tls = Tls.of(settings);
    this.threads = new QueuedThreadPool(REQUEST_THREADS + settings.count(Setting.HTTP_STREAMS), 4);
    threads.setName("muster-http");
    threads.setStopTimeout(STOP_MS);
    this.channel = ServerSocketChannel.open();
    String host = settings.text(Setting.HTTP_HOST);
    int port = settings.count(Setting.HTTP_PORT);
    try {
      channel.setOption(StandardSocketOptions.SO_REUSEADDR, true);
      InetAddress asked = InetAddress.getByName(host);
      channel.bind(new InetSocketAddress(asked, port), BACKLOG);
      this.address = new InetSocketAddress(asked, channel.socket().getLocalPort());
    } catch (IOException e) {
      channel.close();
      throw new StartException(
          "cannot listen on %s:%d: %s; stop what uses it, or change http.host or http.port"
              .formatted(host, port, e.getMessage()),
          e);
    }
  }

  int port() {
    return address.getPort();
  }

  String url() {
    String host = address.getAddress().isAnyLocalAddress() ? "127.0.0.1" : address.getHostString();
    return (tls.isPresent() ? "https://" : "http://") + bracketed(host) + ":" + port();
  }

  /** Returns the scheme by which instances reach each other. */
  String scheme() {
    return URI.create(settings.optional(Setting.HTTP_ADVERTISED_URL).orElse(url())).getScheme();
  }

  Optional<SSLContext> trust() {
    return tls.map(Tls::trust);
  }

  HostInfo advertised() throws IOException {
    Optional<URI> given = settings.optional(Setting.HTTP_ADVERTISED_URL).map(URI::create);
    if (given.isEmpty()) {
      boolean any = address.getAddress().isAnyLocalAddress();
      return new HostInfo(any ? ownName() : address.getHostString(), port());
    }
    int usualPort = scheme().equals("https") ? 443 : 80;
    int port = given.get().getPort();
    return new HostInfo(
        given.get().getHost().replaceAll("[\\[\\]]", ""), port < 0 ? usualPort : port);
  }

  Executor executor() {
    return threads;
  }

  void serve(List<Route> routes) {
    server = Javalin.create(config -> configure(config, routes)).start();
  }

  @Override
  public void close() throws IOException {
    if (server != null) server.stop();
    channel.close();
  }

  private void configure(JavalinConfig config, List<Route> routes) {
    config.startup.showJavalinBanner = false;
    config.startup.showOldJavalinVersionWarning = false;
    config.startup.startupWatcherEnabled = false;
    config.http.compressionStrategy = CompressionStrategy.NONE;
    config.http.prefer405over404 = true;
    config.jetty.threadPool = threads;
    config.jetty.addConnector(this::connector);
    for (Route route : routes)
      config.routes.addHttpHandler(route.method(), route.path(), route.handler());
    config.routes.exception(HttpResponseException.class, Replies::failure);
    config.routes.exception(Exception.class, Replies::failure);
  }

  private Connector connector(Server jetty, HttpConfiguration http) {
    http.setSendServerVersion(false);
    // Jetty's cache of header fields takes 100 KB for each connection.
    http.setHeaderCacheSize(0);

    HttpConnectionFactory plain = new HttpConnectionFactory(http);
    // Probes and load balancers connect by address, so the name is for clients to check.
    if (tls.isPresent()) http.addCustomizer(new SecureRequestCustomizer(false));
    ServerConnector connector =
        new ServerConnector(jetty, tls.map(Tls::server).orElse(null), plain);
    connector.setIdleTimeout(IDLE_MS);
    connector.setHost(address.getHostString());
    try {
      connector.open(channel);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return connector;
  }

  private static String ownName() {
    try {
      return InetAddress.getLocalHost().getHostAddress();
    } catch (IOException e) {
      throw new SettingsException("this machine's name does not resolve; set http.advertised.url");
    }
  }

  private static String bracketed(String host) {
    return host.contains(":") ? "[" + host + "]" : host;
  }
}
