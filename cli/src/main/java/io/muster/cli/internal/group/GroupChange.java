package io.muster.cli.internal.group;

import com.google.protobuf.ByteString;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.input.StateHashes;
import io.muster.cli.internal.output.Output;
import io.muster.client.GroupAdmin;
import io.muster.client.Muster;
import io.muster.proto.Action;
import io.muster.proto.GroupRow;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A command that signs one group action, under the state-hash lock if the user asks for it. */
abstract class GroupChange implements Subcommand {
  @Option(
      names = "--expect",
      paramLabel = "HASH",
      description = "Apply only if this is still the state hash that 'muster group show' printed.")
  String expectedHash = "";

  /** An action, and what to tell a person once it is applied. */
  record Change(Action.Builder action, String done, @Nullable Removal removal) {
    Change(Action.Builder action, String done) {
      this(action, done, null);
    }

    /** The rules apply the removal of a row that is absent, so the command tells that apart. */
    Change removing(String rowName, String absent) {
      return new Change(action, done, new Removal(rowName, absent));
    }
  }

  /** The row that an action removes, and what to tell a person if there was none. */
  record Removal(String rowName, String absent) {}

  abstract Change change(Invocation invocation, Action.Builder action);

  @Override
  public void run(Invocation invocation) {
    Change change = change(invocation, Action.newBuilder());
    ByteString hash = StateHashes.parse(expectedHash);
    try (Muster muster = invocation.connect()) {
      apply(invocation, muster, muster.admin().expecting(hash), change);
    }
  }

  /** Applies the change and reports it. A command that must also read the group overrides this. */
  void apply(Invocation invocation, Muster muster, GroupAdmin admin, Change change) {
    Output out = invocation.out();
    Removal removal = change.removal();
    Optional<String> absent =
        removal == null
            ? Optional.empty()
            : RowLookup.has(invocation, muster, removal.rowName(), GroupChange::isInForce)
                .filter(has -> !has)
                .map(none -> removal.absent());
    // A member that the change removes still has its name now.
    String done = out.names().in(absent.orElse(change.done()));
    out.result(admin.apply(change.action().build()), done);
    if (out.isJson()) absent.ifPresent(out::note);
  }

  /** A route that was cleared keeps its row, for the sake of its stamp. */
  private static boolean isInForce(GroupRow row) {
    return !row.hasRoute() || !row.getRoute().getRoute().isEmpty();
  }
}
