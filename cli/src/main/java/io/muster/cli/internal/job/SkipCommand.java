package io.muster.cli.internal.job;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.client.Muster;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "skip",
    description = "Let an ordered key go on past the failed job that holds it.",
    footer = "muster skip r-17")
public final class SkipCommand implements Subcommand {
  @Parameters(paramLabel = "ID", description = "The job, which stays failed.")
  String id = "";

  @Override
  public void run(Invocation invocation) {
    try (Muster muster = invocation.connect()) {
      invocation.out().result(Muster.await(muster.skip(id)), "skipped " + id);
    }
  }
}
