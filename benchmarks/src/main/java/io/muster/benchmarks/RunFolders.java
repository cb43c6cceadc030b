package io.muster.benchmarks;

import com.sun.management.OperatingSystemMXBean;
import io.muster.ops.internal.file.Folders;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;

/**
 * Where a run happens.
 *
 * @param root the checkout
 * @param data a temporary folder for what the servers store
 * @param results the folder for figures and logs
 */
record RunFolders(Path root, Path data, Path results) implements AutoCloseable {
  private static final double QUIET_LOAD = 0.15;
  private static final int QUIET_CHECKS = 80;

  static RunFolders create(Path root) throws IOException {
    Path results = root.resolve("benchmarks/target/results");
    if (Files.exists(results)) Folders.delete(results);
    Path data = Files.createTempDirectory("muster-benchmark");
    // PostgreSQL may run as another user, which has to reach its own folder in here.
    Files.setPosixFilePermissions(data, PosixFilePermissions.fromString("rwx--x--x"));
    return new RunFolders(root, data, Files.createDirectories(results));
  }

  Path folder(String name) throws IOException {
    return Files.createDirectories(data.resolve(name));
  }

  Path log(String name) {
    return results.resolve(name + ".log");
  }

  /** Waits, for up to 20 s, until one round's compaction or vacuum cannot slow the next. */
  void awaitQuiet() throws InterruptedException {
    OperatingSystemMXBean system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
    for (int check = 0; check < QUIET_CHECKS; check++) {
      // Each reading covers the time since the one before.
      if (system.getCpuLoad() < QUIET_LOAD && check > 0) return;
      Thread.sleep(250);
    }
  }

  @Override
  public void close() throws IOException {
    Folders.delete(data);
  }
}
