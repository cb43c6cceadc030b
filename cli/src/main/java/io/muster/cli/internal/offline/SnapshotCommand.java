package io.muster.cli.internal.offline;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.home.LocalGroup;
import io.muster.cli.internal.output.Output;
import io.muster.client.Muster;
import io.muster.client.Replica;
import io.muster.proto.Checkpoint;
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
  public void run(Invocation invocation) {
    Output out = invocation.out();
    try (Muster muster = invocation.connection().connect()) {
      Checkpoint saved = Replica.saveSnapshot(muster, folder, out::note);
      out.result(CheckpointJson.of(saved), "saved " + LocalGroup.position(saved) + " in " + folder);
    }
  }
}
