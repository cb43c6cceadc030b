package io.muster.audit.internal;

import com.google.protobuf.MessageLite;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.muster.audit.internal.snapshot.Snapshot;
import io.muster.proto.Event;
import io.muster.proto.EventFrame;
import io.muster.proto.GroupState;
import io.muster.proto.Problem;
import io.muster.proto.SignedCheckpoint;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Serves a replica on loopback. Its checkpoint, snapshots and events can each come from another
 * {@link SampleLog}, as they would past someone who can change replies but holds no key.
 */
public final class SampleService implements AutoCloseable {
  private static final long KEEP_ALIVE_MS = 20;

  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final CountDownLatch closed = new CountDownLatch(1);
  private final Map<String, Integer> refusals = new ConcurrentHashMap<>();
  private final List<String> asked = new CopyOnWriteArrayList<>();
  private final List<Event> events = new CopyOnWriteArrayList<>();
  private final Queue<Snapshot> standing = new ConcurrentLinkedQueue<>();
  private final HttpServer server;
  private final Path folder;
  private volatile SignedCheckpoint checkpoint = SignedCheckpoint.getDefaultInstance();
  private volatile @Nullable Snapshot latest;
  private volatile @Nullable Snapshot given;
  private volatile EventFrame keepAlive = EventFrame.newBuilder().setCursor("c").build();
  private volatile int statusAfterEvents;

  public SampleService(Path folder) throws IOException {
    this.folder = folder;
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/v1/groups/" + SampleLog.GROUP, this::answer);
    server.setExecutor(threads);
    server.start();
  }

  public String url() {
    return "http://127.0.0.1:" + server.getAddress().getPort();
  }

  /** Gives checkpoints and snapshots of the log as it is now. */
  public void standAt(SampleLog log) throws IOException {
    latest = snapshotOf(log);
    checkpoint = log.signed();
  }

  public void giveCheckpoint(SignedCheckpoint signed) {
    checkpoint = signed;
  }

  /** Answers the next request for a snapshot with one of this log. */
  public void giveSnapshotOnce(SampleLog log) throws IOException {
    standing.add(snapshotOf(log));
  }

  /** Adds to what every stream sends. Like the topic, it leaves out nothing that a reader has. */
  public void publish(List<Event> more) {
    events.addAll(more);
  }

  /** Makes streams send this again and again while they have nothing else. */
  public void repeat(Event event) {
    keepAlive = keepAlive.toBuilder().setEvent(event).build();
  }

  public void refuse(String route, int status) {
    refusals.put(route, status);
  }

  public void allow(String route) {
    refusals.remove(route);
  }

  /** Ends the next stream after its events, and refuses those that follow. */
  public void refuseAfterTheEvents(int status) {
    statusAfterEvents = status;
  }

  public long timesAsked(String route) {
    return asked.stream().filter(route::equals).count();
  }

  @Override
  public void close() {
    closed.countDown();
    server.stop(0);
    threads.shutdown();
  }

  private Snapshot snapshotOf(SampleLog log) throws IOException {
    return log.snapshot(Files.createTempDirectory(folder, "snapshot"));
  }

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      String path = exchange.getRequestURI().getPath();
      String route = path.substring(exchange.getHttpContext().getPath().length());
      exchange.getResponseHeaders().set("Content-Type", "application/x-protobuf");
      Integer refusal = refusals.get(route);
      asked.add(route);
      if (!exchange.getRequestHeaders().containsKey("Authorization")) {
        reply(exchange, 401, Problem.newBuilder().setServerTimeMs(System.currentTimeMillis()));
      } else if (refusal != null) {
        reply(exchange, refusal, Problem.newBuilder().setMessage(route + " is refused"));
      } else if (route.equals("/events")) {
        stream(exchange);
      } else {
        reply(exchange, 200, query(route).toBuilder());
      }
    }
  }

  private MessageLite query(String route) throws IOException {
    if (route.equals("/snapshot")) given = standing.isEmpty() ? latest : standing.remove();
    return switch (route) {
      case "/checkpoint" -> checkpoint;
      case "/snapshot" -> Objects.requireNonNull(given).manifest().signed();
      case "/snapshot/chunk" -> Objects.requireNonNull(given).chunk(0);
      default -> GroupState.getDefaultInstance();
    };
  }

  private void stream(HttpExchange exchange) throws IOException {
    exchange.sendResponseHeaders(200, 0);
    OutputStream out = exchange.getResponseBody();
    int sent = 0;
    try {
      do {
        while (sent < events.size()) {
          keepAlive.toBuilder().setEvent(events.get(sent++)).build().writeDelimitedTo(out);
        }
        keepAlive.writeDelimitedTo(out);
        out.flush();
      } while (statusAfterEvents == 0 && !closed.await(KEEP_ALIVE_MS, TimeUnit.MILLISECONDS));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    if (statusAfterEvents != 0) refuse("/events", statusAfterEvents);
  }

  private static void reply(HttpExchange exchange, int status, MessageLite.Builder message)
      throws IOException {
    byte[] body = message.build().toByteArray();
    exchange.sendResponseHeaders(status, body.length == 0 ? -1 : body.length);
    exchange.getResponseBody().write(body);
  }
}
