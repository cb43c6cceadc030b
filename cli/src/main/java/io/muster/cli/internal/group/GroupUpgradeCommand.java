package io.muster.cli.internal.group;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.failure.CommandException;
import io.muster.client.RefusedException;
import io.muster.proto.Action;
import io.muster.proto.Reason;
import picocli.CommandLine.Command;

@Command(
    name = "upgrade",
    description = {
      "Move the group to the newest rules that the service offers. There is no way back.",
      "Upgrade its replicas, audit sinks and auditors first: an older one cannot follow it."
    },
    footer = "muster group upgrade")
final class GroupUpgradeCommand extends GroupChange {
  @Override
  Change change(Invocation invocation, Action.Builder action) {
    action.getUpgradeGroupBuilder();
    return new Change(action, "the group runs under the newest rules that the service offers");
  }

  @Override
  public void run(Invocation invocation) {
    try {
      super.run(invocation);
    } catch (RefusedException e) {
      if (e.reason() != Reason.UNKNOWN_ACTION) throw e;
      throw CommandException.failed(
          "the service runs a release that cannot upgrade groups; once every instance runs a"
              + " newer one, the operator can run: muster cluster upgrade");
    }
  }
}
