package io.muster.cli.internal.offline;

import com.google.gson.JsonObject;
import io.muster.audit.internal.replay.KnownCheckpoint;
import io.muster.audit.internal.snapshot.Snapshot;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.home.LocalGroup;
import io.muster.cli.internal.output.Output;
import io.muster.client.Muster;
import io.muster.client.Replica;
import io.muster.proto.Checkpoint;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "snapshot",
    description = {
      "Download the group's whole state, signed by the service, as a backup for 'muster restore'.",
      "After a break, run it again to fetch only what is missing."
    },
    footer = "muster snapshot backup")
public final class SnapshotCommand implements Subcommand {
  @Parameters(paramLabel = "DIR", description = "A folder that holds no other snapshot.")
  Path folder = Path.of("");

  @Override
  public void run(Invocation invocation) throws IOException {
    Output out = invocation.out();
    try (Muster muster = invocation.connection().connect()) {
      Checkpoint saved = Replica.saveSnapshot(muster, folder, out::note);
      String signer = Snapshot.open(folder).manifest().signer();
      JsonObject row = CheckpointJson.of(saved);
      row.addProperty("signer", signer);
      out.result(row, "saved " + LocalGroup.position(saved) + " in " + folder);
      if (out.isJson()) return;
      out.line("  checkpoint    " + KnownCheckpoint.of(saved));
      out.line("  signed by     " + signer);
    }
  }
}
