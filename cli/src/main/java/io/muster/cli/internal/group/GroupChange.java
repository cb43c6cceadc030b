package io.muster.cli.internal.group;

import com.google.protobuf.ByteString;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.input.StateHashes;
import io.muster.client.GroupAdmin;
import io.muster.client.Muster;
import io.muster.proto.Action;
import picocli.CommandLine.Option;

/** A command that signs one group action, under the state-hash lock if the user asks for it. */
abstract class GroupChange implements Subcommand {
  @Option(
      names = "--expect",
      paramLabel = "HASH",
      description = "Apply only if this is still the state hash that 'muster group show' printed.")
  String expectedHash = "";

  /** An action, and what to tell a person once it is applied. */
  record Change(Action.Builder action, String done) {}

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
    invocation.out().result(admin.apply(change.action().build()), change.done());
  }
}
