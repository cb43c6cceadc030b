package io.muster.topology.internal.failover;

import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.NoRouteToHostException;
import java.net.Proxy;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.streams.state.HostInfo;
import org.jspecify.annotations.Nullable;

/**
 * Opens connections to an instance's HTTP port, and sends nothing. The host's kernel accepts them
 * for as long as the process exists, however busy or paused it is, with or without TLS.
 */
final class PortProbe {
  enum Answer {
    ACCEPTED,
    REFUSED,
    SILENT,
    /** The fault is on this side, or in the name service. */
    NOT_ASKED
  }

  static final int SILENCE_MS = 1_000;
  private static final int HOLD_MS = 500;
  private static final int REFUSAL_MS = 150;

  private final HostInfo address;

  /** A name is not looked up again once it has led somewhere, as the process cannot move. */
  private @Nullable InetSocketAddress reached;

  PortProbe(HostInfo address) {
    this.address = address;
  }

  /** Asks once. It takes long enough that it can be called in a loop. */
  Answer ask() throws InterruptedException {
    long startNanos = System.nanoTime();
    Answer answer = connect();
    long leastMs = answer == Answer.ACCEPTED || answer == Answer.REFUSED ? REFUSAL_MS : SILENCE_MS;
    TimeUnit.NANOSECONDS.sleep(
        startNanos + TimeUnit.MILLISECONDS.toNanos(leastMs) - System.nanoTime());
    return answer;
  }

  private Answer connect() {
    InetSocketAddress target =
        reached == null ? new InetSocketAddress(address.host(), address.port()) : reached;
    try (Socket socket = new Socket(Proxy.NO_PROXY)) {
      socket.connect(target, SILENCE_MS);
      reached = target;
      hold(socket);
      return Answer.ACCEPTED;
    } catch (ConnectException e) {
      return Answer.REFUSED;
    } catch (SocketTimeoutException | NoRouteToHostException e) {
      return Answer.SILENT;
    } catch (IOException e) {
      return Answer.NOT_ASKED;
    }
  }

  /** Waits on the open connection, so that the death of the process ends the wait. */
  private static void hold(Socket socket) {
    try {
      socket.setSoTimeout(HOLD_MS);
      var unused = socket.getInputStream().read();
    } catch (IOException expected) {
      // The next connection tells whether anything is wrong.
    }
  }
}
