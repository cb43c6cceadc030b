package io.muster.cli.internal.group;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.Listing;
import io.muster.cli.internal.output.Output;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.GroupRow;
import io.muster.proto.Limit;
import io.muster.rules.internal.RowNames;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "limit",
    description = "Cap how many jobs run at once, or start in a period, across all workers.",
    footer = "muster limit set --kind mail.send --concurrency 3",
    subcommands = {LimitCommand.Put.class, LimitCommand.Clear.class, LimitCommand.ListAll.class})
public final class LimitCommand {
  /** What a limit applies to: kinds, or the keys that jobs were given. */
  static final class Target {
    @Option(
        names = "--kind",
        paramLabel = "KIND",
        description = "A kind, a prefix like gpu.*, or *.")
    @Nullable String kind;

    @Option(names = "--key", paramLabel = "KEY", description = "A job key, a prefix, or *.")
    String key = "";

    Limit.Builder limit() {
      return Limit.newBuilder()
          .setScope(kind == null ? Limit.Scope.KEY : Limit.Scope.KIND)
          .setName(kind == null ? key : kind);
    }
  }

  @Command(
      name = "set",
      description = "Set or replace a limit. Each kind or key that it matches is counted apart.",
      footer = {
        "muster limit set --kind mail.send --rate 100 --per 1m",
        "muster limit set --key 'customer.*' --concurrency 3"
      })
  static final class Put extends GroupChange {
    @ArgGroup(multiplicity = "1")
    Target target = new Target();

    @Option(names = "--concurrency", paramLabel = "N", description = "The most that run at once.")
    int concurrency;

    @Option(names = "--rate", paramLabel = "N", description = "The most that start in one period.")
    int rate;

    @Option(names = "--per", paramLabel = "TIME", description = "That period. Default: 1s.")
    Duration period = Duration.ofSeconds(1);

    @Override
    Change change(Invocation invocation, Action.Builder action) {
      if (concurrency < 0 || rate < 0 || (concurrency == 0 && rate == 0)) {
        throw CommandException.badInput(
            "give --concurrency or --rate above 0; 'muster limit clear' removes a limit");
      }
      Limit.Builder limit = target.limit().setConcurrency(concurrency).setRate(rate);
      if (rate > 0) limit.setPeriodMs(period.toMillis());
      action.getSetLimitBuilder().setLimit(limit);
      return new Change(action, "limited " + limit.getName());
    }
  }

  @Command(
      name = "clear",
      description = "Remove a limit.",
      footer = "muster limit clear --kind mail.send")
  static final class Clear extends GroupChange {
    @ArgGroup(multiplicity = "1")
    Target target = new Target();

    @Override
    Change change(Invocation invocation, Action.Builder action) {
      action.getSetLimitBuilder().setLimit(target.limit());
      Limit.Builder limit = target.limit();
      return new Change(action, "cleared the limit on " + limit.getName())
          .removing(
              RowNames.limit(limit.getScope(), limit.getName()),
              "there was no limit on the %s %s; 'muster limit list' shows them"
                  .formatted(Output.word(limit.getScope()), Text.quoted(limit.getName())));
    }
  }

  @Command(name = "list", description = "List the limits.", footer = "muster limit list")
  static final class ListAll extends RowListing {
    ListAll() {
      super(RowNames.LIMITS, "no limits", "ON", "NAME", "CONCURRENCY", "RATE");
    }

    @Override
    void add(Listing table, GroupRow row) {
      Limit limit = row.getLimit();
      table.row(
          limit,
          Output.word(limit.getScope()),
          limit.getName(),
          limit.getConcurrency() == 0 ? "-" : limit.getConcurrency(),
          limit.getRate() == 0
              ? "-"
              : limit.getRate() + " per " + Times.duration(limit.getPeriodMs()));
    }
  }
}
