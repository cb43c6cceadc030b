package io.muster.topology.internal.cluster;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.UnknownHostException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.common.utils.Utils;

/** Waits for a broker to listen. A Kafka client would log a warning for every try. */
final class BrokerProbe {
  private static final int CONNECT_MS = 2_000;
  private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

  private BrokerProbe() {}

  /**
   * Returns false if none has by then. An address that makes no sense is left for Kafka to name.
   */
  static boolean anyListens(String servers, long withinMs) {
    long endNanos = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(withinMs);
    do {
      for (String server : servers.split(",", -1)) {
        if (!isSilent(server.strip())) return true;
      }
      LockSupport.parkNanos(PAUSE_NANOS);
    } while (System.nanoTime() - endNanos < 0 && !Thread.currentThread().isInterrupted());
    return false;
  }

  private static boolean isSilent(String server) {
    try {
      String host = Utils.getHost(server);
      Integer port = Utils.getPort(server);
      if (host == null || port == null) return false;
      for (InetAddress address : InetAddress.getAllByName(host)) {
        if (accepts(new InetSocketAddress(address, port))) return false;
      }
      return true;
    } catch (UnknownHostException | IllegalArgumentException e) {
      return false;
    }
  }

  private static boolean accepts(InetSocketAddress address) {
    try (Socket socket = new Socket()) {
      socket.connect(address, CONNECT_MS);
      return true;
    } catch (IOException e) {
      return false;
    }
  }
}
