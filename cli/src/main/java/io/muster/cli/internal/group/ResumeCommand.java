package io.muster.cli.internal.group;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.client.Muster;
import io.muster.proto.Receipt;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.step.Patterns;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "resume", description = "End a kind's pause.", footer = "muster resume mail.send")
public final class ResumeCommand implements Subcommand {
  @Parameters(
      paramLabel = "KIND",
      arity = "0..1",
      description = "The kind or prefix, as it was paused.")
  @Nullable String named;

  @Option(names = "--kind", paramLabel = "KIND", hidden = true)
  @Nullable String kindAsOption;

  @Override
  public void run(Invocation invocation) {
    if ((named == null) == (kindAsOption == null))
      throw CommandException.badInput("name one kind to resume; 'muster pause' lists the pauses");
    String kind = Objects.requireNonNullElse(named, kindAsOption);
    try (Muster muster = invocation.connect()) {
      Optional<Boolean> wasPaused =
          RowLookup.has(invocation, muster, RowNames.PAUSES + kind, any -> true);
      Receipt receipt = muster.admin().resume(kind);
      invocation
          .out()
          .result(receipt, wasPaused.orElse(true) ? "resumed " + kind : kind + " had no pause");
      if (wasPaused.isEmpty()) return;
      for (String other :
          muster.queries().rows(RowNames.PAUSES).map(row -> row.getPause().getKind()).toList()) {
        boolean overlaps = Patterns.filter(other).test(kind) || Patterns.filter(kind).test(other);
        if (overlaps) invocation.out().note(other + " is still paused; it has a pause of its own");
      }
    }
  }
}
