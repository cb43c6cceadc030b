package io.muster.cli.internal.group;

import com.google.gson.JsonObject;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.Details;
import io.muster.cli.internal.output.Output;
import io.muster.client.Muster;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Group;
import io.muster.proto.GroupState;
import io.muster.proto.Settings;
import picocli.CommandLine.Command;

@Command(
    name = "show",
    description = "Show the group's owner, settings, state hash and place in the log.",
    footer = "muster group show")
final class GroupShowCommand implements Subcommand {
  @Override
  public void run(Invocation invocation) {
    try (Muster muster = invocation.connect()) {
      GroupState state = muster.queries().state();
      Group group = state.getGroup();
      Settings settings = group.getSettings();
      JsonObject row = Output.toJsonObject(state);
      row.addProperty("rulesVersion", group.getRulesVersion());
      new Details()
          .with("name", group.getName())
          .with("id", group.getGroupId())
          .with("server", invocation.chosenServer().orElse(""))
          .with("rules version", group.getRulesVersion())
          .with("owner", invocation.out().names().show(group.getOwner()))
          .with("coordinator", invocation.out().names().in(CoordinatorCommand.describe(state)))
          .with("state hash", Hex.of(group.getStateHash()))
          .with("root hash", Hex.of(state.getRootHash()))
          .with("sequence", state.getSequence())
          .with("log time", Times.moment(state.getLogTimeMs()))
          .with("heads", state.getHeadCount())
          .with("buffered ops", state.getBufferedOps())
          .with("contest", Times.duration(settings.getContestMs()))
          .with("max clock ahead", Times.duration(settings.getMaxClockAheadMs()))
          .with("buffer timeout", Times.duration(settings.getBufferTimeoutMs()))
          .with("job retention", Times.duration(settings.getJobRetentionMs()))
          .with("op retention", Times.duration(settings.getOpRetentionMs()))
          .with("allow list only", settings.getAllowListOnly())
          .print(invocation.out(), row);
    }
  }
}
