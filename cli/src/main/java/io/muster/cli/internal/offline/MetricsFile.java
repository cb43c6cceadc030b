package io.muster.cli.internal.offline;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.audit.internal.file.WholeFile;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.home.LocalGroup;
import io.muster.client.Replica;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;

/** A sync's counts as a file that node_exporter's textfile collector can serve. */
final class MetricsFile {
  private MetricsFile() {}

  static void write(Path file, LocalGroup local) throws IOException {
    Path folder = file.toAbsolutePath().getParent();
    if (folder == null || !Files.isDirectory(folder) || Files.isDirectory(file)) {
      throw CommandException.badInput(
          "--metrics names a file in a folder that exists, not " + file);
    }
    Replica.Metrics replica = local.replica().metrics();
    Map<String, Long> values = new TreeMap<>();
    values.put("muster_outbox_depth", (long) local.outbox().depth());
    values.put("muster_outbox_parent_requests_total", local.outbox().parentRequests());
    values.put("muster_replica_ops_caught_up_total", replica.opsCaughtUp());
    values.put("muster_replica_snapshot_bytes_total", replica.snapshotBytes());
    values.put("muster_replica_snapshot_retries_total", replica.snapshotRetries());
    values.put("muster_replica_rebuilds_total", replica.rebuilds());
    StringBuilder text = new StringBuilder();
    values.forEach(
        (name, value) -> {
          text.append("# TYPE " + name + (name.endsWith("_total") ? " counter\n" : " gauge\n"));
          text.append(name + "{group=\"" + local.replica().groupId() + "\"} " + value + "\n");
        });
    WholeFile.write(file, text.toString().getBytes(UTF_8));
  }
}
