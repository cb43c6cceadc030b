package io.muster.cli.internal.worker;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.Listing;
import io.muster.client.Muster;
import picocli.CommandLine.Command;

@Command(
    name = "workers",
    description =
        "List the workers with their health, host and kinds. Health is advice: only leases move jobs.",
    footer = "muster workers")
public final class WorkersCommand implements Subcommand {
  @Override
  public void run(Invocation invocation) {
    try (Muster muster = invocation.connect();
        Listing table =
            invocation
                .out()
                .table("DID", "STATUS", "LEASES", "FAILURES", "LAST SEEN", "HOST", "KINDS")) {
      muster
          .queries()
          .workers()
          .forEach(
              worker ->
                  table.row(
                      worker,
                      table.names().show(worker.getDid()),
                      worker.getStatus(),
                      worker.getLeases(),
                      worker.getConsecutiveFailures(),
                      Times.moment(worker.getLastSeenMs()),
                      String.join(",", worker.getHostsList()),
                      String.join(",", worker.getKindsList())
                          + (worker.getMoreKinds() ? ",..." : "")));
      table.ifEmpty("no worker has been seen; start one with 'muster worker'");
    }
  }
}
