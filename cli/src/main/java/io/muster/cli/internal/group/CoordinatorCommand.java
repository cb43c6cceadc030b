package io.muster.cli.internal.group;

import com.google.gson.JsonObject;
import com.google.protobuf.ByteString;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.Listing;
import io.muster.cli.internal.output.Output;
import io.muster.client.Muster;
import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.Derivation;
import io.muster.proto.GroupState;
import io.muster.proto.RecordedDerivation;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "coordinator",
    description = "Name or show the one key that may record derivations.",
    footer = "muster coordinator set alice",
    subcommands = {
      CoordinatorCommand.Put.class,
      CoordinatorCommand.Show.class,
      CoordinatorCommand.Derive.class,
      CoordinatorCommand.Derivations.class
    })
public final class CoordinatorCommand {
  @Command(
      name = "set",
      description = "Name the coordinator. Only the owner may.",
      footer = "muster coordinator set alice")
  static final class Put extends GroupChange {
    @Parameters(paramLabel = "DID", description = MemberCommand.DID)
    String coordinator = "";

    @Override
    Change change(Invocation invocation, Action.Builder action) {
      String did = invocation.did(coordinator);
      action.getDesignateCoordinatorBuilder().setCoordinator(did);
      return new Change(action, did + " is the coordinator");
    }
  }

  @Command(
      name = "show",
      description = "Print the coordinator, and how long it has been quiet.",
      footer = "muster coordinator show")
  static final class Show implements Subcommand {
    @Override
    public void run(Invocation invocation) {
      try (Muster muster = invocation.connect()) {
        GroupState state = muster.queries().state();
        JsonObject row = new JsonObject();
        row.addProperty("coordinator", state.getGroup().getCoordinator());
        row.addProperty("quietMs", String.valueOf(state.getCoordinatorQuietMs()));
        invocation.out().result(row, invocation.out().names().in(describe(state)));
      }
    }
  }

  @Command(
      name = "record",
      description = "Put something that the coordinator derived on the log.",
      footer = "muster coordinator record daily-summary '17 jobs, none late' --as alice")
  static final class Derive extends GroupChange {
    @Parameters(index = "0", paramLabel = "NAME", description = "What the derivation is called.")
    String name = "";

    @Parameters(index = "1", paramLabel = "TEXT", description = "Its content.")
    String content = "";

    @Override
    Change change(Invocation invocation, Action.Builder action) {
      action
          .getRecordDerivationBuilder()
          .setName(name)
          .setContent(ByteString.copyFromUtf8(content));
      return new Change(action, "recorded " + name);
    }
  }

  @Command(
      name = "derivations",
      description = "List what coordinators have recorded, oldest first.",
      footer = {
        "muster coordinator derivations",
        "muster coordinator derivations daily-summary --json"
      })
  static final class Derivations implements Subcommand {
    @Parameters(arity = "0..1", paramLabel = "NAME", description = "Only those of this name.")
    String name = "";

    @Option(names = "--after", paramLabel = "SEQUENCE", description = "Start after this entry.")
    long after;

    @Override
    public void run(Invocation invocation) {
      if (after < 0) throw CommandException.badInput("--after must be 0 or more");
      try (Muster muster = invocation.connect();
          Listing table = invocation.out().table("SEQ", "TIME", "COORDINATOR", "NAME", "CONTENT")) {
        muster.queries().derivations(name, after).forEach(recorded -> add(table, recorded));
        table.ifEmpty("no such derivations; 'muster coordinator record NAME TEXT' makes one");
      }
    }

    private static void add(Listing table, RecordedDerivation recorded) {
      Derivation derivation = recorded.getDerivation();
      table.row(
          recorded,
          recorded.getSequence(),
          Times.moment(recorded.getLogTimeMs()),
          table.names().show(derivation.getCoordinator()) + (derivation.getLate() ? " (late)" : ""),
          derivation.getRecord().getName(),
          Output.excerpt(derivation.getRecord().getContent()));
    }
  }

  static String describe(GroupState state) {
    long quietMs = state.getCoordinatorQuietMs() / 1000 * 1000;
    return state.getGroup().getCoordinator() + " (quiet for " + Times.duration(quietMs) + ")";
  }
}
