package io.muster.system.audit;

import static org.awaitility.Awaitility.await;

import io.muster.cli.Finished;
import io.muster.cli.MusterProcess;
import io.muster.embedded.LoopbackPorts;
import io.muster.ops.internal.file.Folders;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A PostgreSQL server of the test's own, from the system's binaries. */
final class Postgres implements AutoCloseable {
  private static final boolean AS_ROOT = System.getProperty("user.name").equals("root");

  private final Path home;
  private final Path data = Files.createTempDirectory("muster-postgres");
  private final String port = Integer.toString(LoopbackPorts.free());
  private final Path bin;
  private final MusterProcess server;

  Postgres(Path home) throws IOException {
    this.home = home;
    try (Stream<Path> versions = Files.list(Path.of("/usr/lib/postgresql"))) {
      bin = versions.max(Path::compareTo).orElseThrow().resolve("bin");
    }
    if (AS_ROOT) {
      Files.setOwner(
          data,
          data.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("postgres"));
    }
    start("initdb", "-D", data.toString(), "-U", "muster", "-A", "trust", "-E", "UTF8", "-N")
        .awaitExit()
        .ok();
    server =
        start("postgres", "-D", data.toString(), "-h", "127.0.0.1", "-p", port, "-k", "", "-F");
    await().atMost(Site.PATIENCE).untilAsserted(() -> query("select 1").ok());
  }

  Map<String, String> environment() {
    return Map.of(
        "JDBC_URL",
        "jdbc:postgresql://127.0.0.1:" + port + "/postgres",
        "PGUSER",
        "muster",
        "PGPASSWORD",
        "unused");
  }

  /** Its output has a line for each row, with bars between the columns. */
  Finished query(String sql) {
    return start(
            "psql", "-XAt", "-h", "127.0.0.1", "-p", port, "-U", "muster", "-c", sql, "postgres")
        .awaitExit();
  }

  /** The server refuses to run as root. */
  private MusterProcess start(String program, String... args) {
    List<String> command = new ArrayList<>();
    if (AS_ROOT)
      command.addAll(List.of("setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"));
    command.add(bin.resolve(program).toString());
    command.addAll(List.of(args));
    return MusterProcess.launch(home, Map.of(), command);
  }

  @Override
  public void close() throws IOException {
    start("pg_ctl", "stop", "-D", data.toString(), "-m", "immediate").awaitExit();
    server.kill();
    Folders.delete(data);
  }
}
