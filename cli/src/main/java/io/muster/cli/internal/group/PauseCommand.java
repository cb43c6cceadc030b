package io.muster.cli.internal.group;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.Listing;
import io.muster.client.Muster;
import io.muster.proto.GroupRow;
import io.muster.proto.Pause;
import io.muster.rules.internal.RowNames;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "pause",
    description = "Start no more jobs of a kind. Running jobs finish, and submits are still taken.",
    footer = {
      "muster pause mail.send",
      "muster pause 'gpu.*' --for 30m",
      "muster pause    # lists the pauses"
    })
public final class PauseCommand implements Subcommand {
  @Parameters(
      paramLabel = "KIND",
      arity = "0..1",
      description = "A kind, a prefix like gpu.*, or *.")
  @Nullable String kind;

  @Option(names = "--for", paramLabel = "TIME", description = "Resume after this long.")
  @Nullable Duration time;

  @Override
  public void run(Invocation invocation) {
    if (kind == null && time != null) throw CommandException.badInput("name the kind to pause");
    if (time != null && time.toMillis() < 1)
      throw CommandException.badInput(
          "--for is at least 1ms; leave it out to pause until 'muster resume'");
    if (kind == null) {
      new ListAll().run(invocation);
      return;
    }
    try (Muster muster = invocation.connect()) {
      if (time == null) {
        invocation
            .out()
            .result(muster.admin().pause(kind), "paused " + kind + " until it is resumed");
      } else {
        invocation
            .out()
            .result(
                muster.admin().pause(kind, time),
                "paused " + kind + " for " + Times.duration(time.toMillis()));
      }
    }
  }

  private static final class ListAll extends RowListing {
    ListAll() {
      super(RowNames.PAUSES, "no kind is paused", "KIND", "BY", "SINCE", "UNTIL");
    }

    @Override
    void add(Listing table, GroupRow row) {
      Pause pause = row.getPause();
      table.row(
          pause,
          pause.getKind(),
          pause.getAuthor(),
          Times.moment(pause.getSinceMs()),
          pause.getUntilMs() == 0 ? "resumed" : Times.moment(pause.getUntilMs()));
    }
  }
}
