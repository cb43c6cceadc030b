package io.muster.cli.internal.command;

import java.lang.reflect.Proxy;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Turns SIGINT and SIGTERM into a request to stop, so that a command can drain and exit 0. A second
 * signal ends the process at once.
 */
final class StopSignal {
  private static final int INTERRUPTED = 130;
  private static final CompletableFuture<Void> REQUESTED = new CompletableFuture<>();

  private StopSignal() {}

  static CompletableFuture<Void> listen() {
    try {
      // By reflection, since javac warns of any direct use and the warning cannot be suppressed.
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      Object onSignal =
          Proxy.newProxyInstance(
              StopSignal.class.getClassLoader(),
              new Class<?>[] {handler},
              (proxy, method, arguments) -> {
                if (!REQUESTED.complete(null)) Runtime.getRuntime().exit(INTERRUPTED);
                return null;
              });
      for (String name : List.of("INT", "TERM")) {
        Object named = signal.getConstructor(String.class).newInstance(name);
        signal.getMethod("handle", signal, handler).invoke(null, named, onSignal);
      }
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("this Java runtime lacks the module jdk.unsupported", e);
    }
    return REQUESTED;
  }
}
