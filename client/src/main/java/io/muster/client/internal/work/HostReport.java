package io.muster.client.internal.work;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.muster.ops.internal.text.Text;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.step.Bounds;
import java.io.IOException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Puts a worker's host in a claim now and then, which is all that the service needs to show it. */
final class HostReport {
  private static final long EVERY_NANOS = SECONDS.toNanos(15);

  private final CompletableFuture<String> name;
  private long sentNanos;
  private int sentInOpening = -1;

  HostReport(Optional<String> chosen) {
    this.name = chosen.isPresent() ? CompletableFuture.completedFuture(chosen.get()) : Machine.NAME;
  }

  /**
   * {@code opening} counts event streams. A new one may lead to a service that has not been told.
   */
  String ifDue(RulesVersion version, int opening) {
    if (!version.takesOrigins() || !name.isDone()) return "";
    long nowNanos = System.nanoTime();
    if (opening == sentInOpening && nowNanos - sentNanos < EVERY_NANOS) return "";
    sentNanos = nowNanos;
    sentInOpening = opening;
    return Text.cut(name.join(), Bounds.NAME_BYTES);
  }

  /** Is asked once, and only if some worker has chosen no name. */
  private static final class Machine {
    static final CompletableFuture<String> NAME = find();

    private static CompletableFuture<String> find() {
      try {
        String name = Files.readString(Path.of("/proc/sys/kernel/hostname")).strip();
        return CompletableFuture.completedFuture(name);
      } catch (IOException notLinux) {
        // This can wait seconds for a name server, which no claim should.
        return CompletableFuture.supplyAsync(Machine::resolved);
      }
    }

    private static String resolved() {
      try {
        return InetAddress.getLocalHost().getHostName();
      } catch (UnknownHostException e) {
        return "";
      }
    }
  }
}
