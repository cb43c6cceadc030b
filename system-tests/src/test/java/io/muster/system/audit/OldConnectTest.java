package io.muster.system.audit;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.system.faults.KafkaRelease;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The plugin is built against the newest Connect, and has to load and run in the oldest. */
@Tag("full")
class OldConnectTest {
  @TempDir private Path home;

  @Test
  void theSinkWritesFilesThatVerify() throws Exception {
    Path files = Files.createDirectory(home.resolve("audit"));
    Map<String, String> variables =
        Map.of(
            "AUDIT_DIR", files.toString(),
            "CONNECT_JARS", KafkaRelease.V3_6.jars("connect-runtime").toString());
    try (Site site = new Site(home, Map.of("heartbeat.interval", "1s"));
        ConnectWorker worker = new ConnectWorker(site, variables, "audit-sink.properties")) {
      site.runJobs("old", 2);
      site.stopWorker();
      long end = site.checkpoint().getSequence();

      worker.awaitThat(
          () -> {
            var reports = site.outsider("audit", "verify", files.toString(), "--json").ok().rows();
            assertThat(reports.get(0).get("coveredTo").getAsLong()).isGreaterThanOrEqualTo(end);
          });
    }
  }
}
