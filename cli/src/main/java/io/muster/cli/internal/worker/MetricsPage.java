package io.muster.cli.internal.worker;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.muster.cli.internal.failure.CommandException;
import io.muster.client.Worker;
import io.muster.ops.internal.concurrent.Daemons;
import io.muster.ops.internal.text.Text;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Objects;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Serves a worker's statistics to Prometheus, and nothing else. */
final class MetricsPage implements AutoCloseable {
  private static final String PATH = "/metrics";
  private static final int THREADS = 4;
  private static final Pattern HOST_AND_PORT = Pattern.compile("(?:(\\[.+]|[^:/]*):)?(\\d{1,5})");

  private final HttpServer server;
  private final ExecutorService threads =
      Executors.newFixedThreadPool(THREADS, Daemons.named("metrics"));
  private volatile @Nullable Worker worker;

  private MetricsPage(HttpServer server) {
    this.server = server;
    server.setExecutor(threads);
    server.createContext("/", this::answer);
    server.start();
  }

  /** Listens on {@code [HOST:]PORT}. With no host, only this machine can connect. */
  static MetricsPage open(String address) {
    Matcher parts = HOST_AND_PORT.matcher(address.strip());
    if (!parts.matches() || Integer.parseInt(parts.group(2)) > 0xffff) {
      throw CommandException.badInput(
          "--metrics takes a port up to 65535 or HOST:PORT, not " + Text.quoted(address));
    }
    String host = Objects.requireNonNullElse(parts.group(1), "");
    try {
      InetAddress listener = InetAddress.getByName(host.isEmpty() ? "127.0.0.1" : host);
      int port = Integer.parseInt(parts.group(2));
      return new MetricsPage(HttpServer.create(new InetSocketAddress(listener, port), 0));
    } catch (IOException e) {
      throw CommandException.failed(
          "cannot serve metrics on %s (%s); give --metrics a free port of this machine"
              .formatted(address, e.getMessage()));
    }
  }

  void show(Worker started) {
    worker = started;
  }

  String url() {
    String host = server.getAddress().getAddress().getHostAddress();
    String spelled = host.contains(":") ? "[" + host + "]" : host;
    return "http://" + spelled + ":" + server.getAddress().getPort() + PATH;
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
  }

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      Worker shown = worker;
      if (!exchange.getRequestURI().getPath().equals(PATH)) {
        send(exchange, 404, "a worker serves only " + PATH + "\n");
      } else if (shown == null) {
        send(exchange, 503, "the worker is starting\n");
      } else {
        send(exchange, 200, shown.stats().toPrometheus());
      }
    }
  }

  private static void send(HttpExchange exchange, int status, String text) throws IOException {
    byte[] body = text.getBytes(UTF_8);
    boolean headOnly = exchange.getRequestMethod().equals("HEAD");
    exchange.getResponseHeaders().set("Content-Type", "text/plain; version=0.0.4; charset=utf-8");
    exchange.sendResponseHeaders(status, headOnly ? -1 : body.length);
    if (!headOnly) exchange.getResponseBody().write(body);
  }
}
