package io.muster.system;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A client's network: a TCP proxy on loopback that can go down, and can spoil single replies. */
public final class Proxy implements AutoCloseable {
  /** What happens to one request. */
  public enum Fate {
    PASS,
    /** The service acts, and the connection drops before any of the reply. */
    LOSE_REPLY,
    /** The connection drops in the middle of the reply. */
    CUT,
    /** One byte in the middle of the reply is changed. */
    CORRUPT,
    /** The request is acknowledged and never delivered. */
    SWALLOW
  }

  private static final Pattern REQUEST = Pattern.compile("(GET|POST) (\\S+) HTTP/1\\.1\r\n");
  private static final String ACCEPTED =
      """
      HTTP/1.1 202 Accepted\r
      Content-Type: application/x-protobuf\r
      Content-Length: 0\r
      Connection: close\r
      \r
      """;
  private static final int SPOILED_AT = 2000;

  private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
  private final int servicePort;
  private volatile Function<String, Fate> judge = target -> Fate.PASS;
  private boolean up = true;

  public Proxy(String serviceUrl) throws IOException {
    servicePort = URI.create(serviceUrl).getPort();
    run(
        () -> {
          while (true) link(listener.accept());
        });
  }

  public String url() {
    return "http://127.0.0.1:" + listener.getLocalPort();
  }

  /** From now on asks the function about each request's path and query. */
  public void judgeBy(Function<String, Fate> judge) {
    this.judge = judge;
  }

  public synchronized void disconnect() {
    up = false;
    sockets.forEach(this::drop);
  }

  public synchronized void reconnect() {
    up = true;
  }

  @Override
  public void close() throws IOException {
    listener.close();
    disconnect();
    threads.shutdown();
  }

  private synchronized void link(Socket node) {
    if (!up) {
      drop(node);
      return;
    }
    Socket service = new Socket();
    sockets.addAll(List.of(node, service));
    run(() -> new Link(node, service).open(), node, service);
  }

  private void drop(Socket socket) {
    sockets.remove(socket);
    try {
      socket.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private interface Task {
    void run() throws IOException;
  }

  private void run(Task task, Socket... closedAfter) {
    threads.execute(
        () -> {
          try {
            task.run();
          } catch (IOException expected) {
            // One side has hung up, which ends the link.
          } finally {
            for (Socket socket : closedAfter) drop(socket);
          }
        });
  }

  private final class Link {
    private final Socket node;
    private final Socket service;
    private final AtomicInteger replied = new AtomicInteger();
    private volatile Fate fate = Fate.PASS;

    Link(Socket node, Socket service) {
      this.node = node;
      this.service = service;
    }

    void open() throws IOException {
      service.connect(new InetSocketAddress(listener.getInetAddress(), servicePort));
      service.setTcpNoDelay(true);
      node.setTcpNoDelay(true);
      run(this::passReplies, node, service);
      byte[] bytes = new byte[1 << 16];
      for (int count; (count = node.getInputStream().read(bytes)) > 0; ) {
        Matcher request = REQUEST.matcher(new String(bytes, 0, count, ISO_8859_1));
        if (request.lookingAt()) {
          replied.set(0);
          fate = judge.apply(request.group(2));
          if (fate == Fate.SWALLOW) {
            node.getOutputStream().write(ACCEPTED.getBytes(ISO_8859_1));
          }
        }
        if (fate != Fate.SWALLOW) service.getOutputStream().write(bytes, 0, count);
      }
    }

    private void passReplies() throws IOException {
      byte[] bytes = new byte[1 << 16];
      for (int count; (count = service.getInputStream().read(bytes)) > 0; ) {
        if (fate == Fate.LOSE_REPLY) return;
        int spoiled = SPOILED_AT - replied.getAndAdd(count);
        boolean reached = spoiled >= 0 && spoiled < count;
        if (reached && fate == Fate.CUT) {
          node.getOutputStream().write(bytes, 0, spoiled);
          return;
        }
        if (reached && fate == Fate.CORRUPT) bytes[spoiled] ^= 1;
        node.getOutputStream().write(bytes, 0, count);
      }
    }
  }
}
