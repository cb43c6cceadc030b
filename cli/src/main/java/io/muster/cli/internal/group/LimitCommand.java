package io.muster.cli.internal.group;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.output.Listing;
import io.muster.cli.internal.output.Output;
import io.muster.client.GroupAdmin;
import io.muster.client.Muster;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.GroupRow;
import io.muster.proto.Limit;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.roster.LimitRules;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "limit",
    description = "Cap how many jobs run or start across all workers, and set how keys take turns.",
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
      description =
          "Set a limit. --concurrency and --rate are replaced together. Each kind or key that it matches is counted apart.",
      footer = {
        "muster limit set --kind mail.send --rate 100 --per 1m",
        "muster limit set --kind mail.send --rate 10/s --rate 1000/h",
        "muster limit set --key 'customer.*' --concurrency 3",
        "muster limit set --kind report --fair",
        "muster limit set --key 'account.*' --ordered"
      })
  static final class Put extends GroupChange {
    @ArgGroup(multiplicity = "1")
    Target target = new Target();

    @Mixin LimitOptions options = new LimitOptions();

    @Override
    Change change(Invocation invocation, Action.Builder action) {
      action.getSetLimitBuilder().setLimit(options.over(target.limit().build()));
      return new Change(action, "limited " + target.limit().getName());
    }

    @Override
    void apply(Invocation invocation, Muster muster, GroupAdmin admin, Change change) {
      Limit asked = change.action().getSetLimit().getLimit();
      String name = RowNames.limit(asked.getScope(), asked.getName());
      Optional<List<GroupRow>> known = RowLookup.read(invocation, muster, name);
      if (known.isEmpty())
        invocation.out().note("the limit could not be read first, so it is replaced whole");
      Limit before =
          known.orElse(List.of()).stream()
              .map(GroupRow::getLimit)
              .findFirst()
              .orElse(target.limit().build());
      Limit after = options.over(before);
      change.action().getSetLimitBuilder().setLimit(after);
      String done =
          LimitRules.setsNothing(after)
              ? after.getName() + " has no limit of its own; one on a wider prefix still applies"
              : change.done() + ": " + LimitOptions.describe(after);
      super.apply(invocation, muster, admin, new Change(change.action(), done));
      boolean lostACap =
          (before.getRate() != 0 && after.getRate() == 0)
              || (before.getConcurrency() != 0 && after.getConcurrency() == 0);
      if (lostACap)
        invocation
            .out()
            .warn(
                "it was: "
                    + LimitOptions.describe(before)
                    + "; to keep --concurrency and --rate, give both");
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
      super(RowNames.LIMITS, "no limits", "ON", "NAME", "CONCURRENCY", "RATE", "TURNS");
    }

    @Override
    void add(Listing table, GroupRow row) {
      Limit limit = row.getLimit();
      table.row(
          limit,
          Output.word(limit.getScope()),
          limit.getName(),
          limit.getConcurrency() == 0 ? "-" : limit.getConcurrency(),
          LimitOptions.describeRates(limit),
          LimitOptions.describeTurns(limit));
    }
  }
}
