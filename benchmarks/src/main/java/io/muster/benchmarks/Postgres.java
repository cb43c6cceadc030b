package io.muster.benchmarks;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import io.muster.embedded.LoopbackPorts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.sql.DataSource;

/** A PostgreSQL server of the benchmark's own, on loopback. */
final class Postgres implements AutoCloseable {
  private static final int POOL_SIZE = 70;
  private static final Path DEBIAN_VERSIONS = Path.of("/usr/lib/postgresql");

  private final int port = LoopbackPorts.free();
  private final Child server;
  private final Map<Boolean, HikariDataSource> pools = new HashMap<>();

  Postgres(RunFolders folders) throws IOException, InterruptedException {
    Path folder = folders.folder("postgres");
    Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxrwxrwx"));
    ProcessBuilder create = command(folder, "initdb -D data -A trust -U postgres");
    try (Child initdb = Child.start(create, folders.log("postgres"))) {
      initdb.finish();
    }
    String run =
        "postgres -D data -h 127.0.0.1 -p "
            + port
            + " -c unix_socket_directories= -c shared_buffers=1GB -c max_wal_size=4GB"
            + " -c max_connections=200";
    server = Child.start(command(folder, run), folders.log("postgres"));
    server.awaitPort(port);
  }

  /** Returns connections whose commits wait for the disk, or do not. */
  DataSource pool(boolean synced) {
    return pools.computeIfAbsent(synced, this::connect);
  }

  @Override
  public void close() {
    pools.values().forEach(HikariDataSource::close);
    server.close();
  }

  private HikariDataSource connect(boolean synced) {
    HikariConfig config = new HikariConfig();
    config.setJdbcUrl(
        "jdbc:postgresql://127.0.0.1:"
            + port
            + "/postgres?user=postgres&reWriteBatchedInserts=true");
    config.setConnectionInitSql("set synchronous_commit = " + (synced ? "on" : "off"));
    config.setMaximumPoolSize(POOL_SIZE);
    config.setInitializationFailTimeout(30_000);
    return new HikariDataSource(config);
  }

  private static ProcessBuilder command(Path folder, String line) throws IOException {
    List<String> words = new ArrayList<>(List.of(line.split(" ")));
    if (Files.isDirectory(DEBIAN_VERSIONS)) {
      try (Stream<Path> versions = Files.list(DEBIAN_VERSIONS)) {
        Path newest = versions.max(Comparator.naturalOrder()).orElseThrow();
        words.set(0, newest.resolve("bin").resolve(words.get(0)).toString());
      }
    }
    // PostgreSQL refuses to run as root.
    if ("root".equals(System.getProperty("user.name"))) {
      words.addAll(0, List.of("setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"));
    }
    return new ProcessBuilder(words).directory(folder.toFile());
  }
}
