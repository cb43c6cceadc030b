package io.muster.cli.internal.group;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.Listing;
import io.muster.cli.internal.output.Output;
import io.muster.client.Muster;
import io.muster.ops.internal.text.Text;
import io.muster.proto.GroupRow;
import io.muster.proto.KindCounts;
import io.muster.proto.Pause;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.step.Patterns;
import java.time.Duration;
import java.util.Optional;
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

  @Option(names = "--kind", paramLabel = "KIND", hidden = true)
  @Nullable String kindAsOption;

  @Option(names = "--for", paramLabel = "TIME", description = "Resume after this long.")
  @Nullable Duration time;

  @Override
  public void run(Invocation invocation) {
    if (kind != null && kindAsOption != null) throw CommandException.badInput("name one kind");
    if (kind == null) kind = kindAsOption;
    if (kind == null && time != null) throw CommandException.badInput("name the kind to pause");
    if (time != null && time.toMillis() < 1)
      throw CommandException.badInput(
          "--for is at least 1ms; leave it out to pause until 'muster resume'");
    if (kind == null) {
      new ListAll().run(invocation);
      return;
    }
    try (Muster muster = invocation.connect()) {
      pause(kind, muster, invocation);
    }
  }

  private void pause(String pattern, Muster muster, Invocation invocation) {
    Output out = invocation.out();
    Optional<Boolean> wasOpenEnded =
        RowLookup.has(
            invocation, muster, RowNames.PAUSES + pattern, row -> row.getPause().getUntilMs() == 0);
    if (time == null) {
      out.result(muster.admin().pause(pattern), "paused " + pattern + " until it is resumed");
    } else {
      out.result(
          muster.admin().pause(pattern, time),
          "paused " + pattern + " for " + Times.duration(time.toMillis()));
      if (wasOpenEnded.orElse(false)) out.warn("that replaces a pause which had no end");
    }
    boolean couldRead = wasOpenEnded.isPresent();
    if (couldRead
        && muster.queries().kinds().map(KindCounts::getKind).noneMatch(Patterns.filter(pattern))) {
      out.note(
          "this key sees no job of "
              + Text.quoted(pattern)
              + "; check the spelling with 'muster jobs --counts'");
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
