package io.muster.system.faults;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.muster.embedded.LoopbackPorts;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * One instance's network to brokers on loopback. It puts its own ports in the brokers' replies, so
 * that a client which starts at {@link #bootstrapServers} never reaches them in another way.
 */
public final class BrokerLink implements AutoCloseable {
  private static final byte[] HOST = LoopbackPorts.HOST.getBytes(US_ASCII);

  private final Map<Integer, ServerSocket> listenerByBrokerPort = new LinkedHashMap<>();
  private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private volatile boolean cut;

  private interface Transfer {
    void run() throws IOException;
  }

  /** {@code brokers} lists all of them, as {@code bootstrap.servers} would. */
  public BrokerLink(String brokers) throws IOException {
    for (String broker : brokers.split(",", -1)) {
      int port = Integer.parseInt(broker.substring(broker.lastIndexOf(':') + 1));
      listenerByBrokerPort.put(port, new ServerSocket(0, 50, InetAddress.getLoopbackAddress()));
    }
    listenerByBrokerPort.forEach((port, listener) -> inBackground(() -> accept(listener, port)));
  }

  public String bootstrapServers() {
    return listenerByBrokerPort.values().stream()
        .map(listener -> LoopbackPorts.HOST + ":" + listener.getLocalPort())
        .collect(Collectors.joining(","));
  }

  /** Loses everything from now on, in both directions, and tells neither side. */
  public void cut() {
    cut = true;
  }

  /** Ends the connections that have lost bytes, and lets new ones through. */
  public void mend() {
    sockets.forEach(this::drop);
    cut = false;
    sockets.forEach(this::drop);
  }

  @Override
  public void close() throws IOException {
    for (ServerSocket listener : listenerByBrokerPort.values()) listener.close();
    sockets.forEach(this::drop);
    threads.shutdown();
  }

  private void accept(ServerSocket listener, int brokerPort) throws IOException {
    while (true) {
      Socket client = listener.accept();
      Socket broker = new Socket();
      sockets.addAll(List.of(client, broker));
      inBackground(
          () -> {
            broker.connect(new InetSocketAddress(listener.getInetAddress(), brokerPort));
            inBackground(() -> pass(broker, client, this::redirect), client, broker);
            pass(client, broker, request -> {});
          },
          client,
          broker);
    }
  }

  /** Each request and each reply is a length and that many bytes. */
  private void pass(Socket from, Socket to, Consumer<byte[]> edit) throws IOException {
    to.setTcpNoDelay(true);
    DataInputStream in = new DataInputStream(from.getInputStream());
    DataOutputStream out = new DataOutputStream(new BufferedOutputStream(to.getOutputStream()));
    while (true) {
      byte[] message = new byte[in.readInt()];
      in.readFully(message);
      if (cut) continue;
      edit.accept(message);
      out.writeInt(message.length);
      out.write(message);
      out.flush();
    }
  }

  /** Wherever a reply names a broker, the port follows the host. */
  private void redirect(byte[] reply) {
    ByteBuffer numbers = ByteBuffer.wrap(reply);
    for (int at = HOST.length; at + Integer.BYTES <= reply.length; at++) {
      if (reply[at - HOST.length] != HOST[0]
          || !Arrays.equals(reply, at - HOST.length, at, HOST, 0, HOST.length)) continue;
      ServerSocket listener = listenerByBrokerPort.get(numbers.getInt(at));
      if (listener != null) numbers.putInt(at, listener.getLocalPort());
    }
  }

  private void inBackground(Transfer transfer, Socket... ends) {
    threads.execute(
        () -> {
          try {
            transfer.run();
          } catch (IOException expected) {
            // A socket has closed, which is how every transfer ends.
          } finally {
            List.of(ends).forEach(this::drop);
          }
        });
  }

  private void drop(Socket socket) {
    try (socket) {
      sockets.remove(socket);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
