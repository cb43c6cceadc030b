package io.muster.cli.internal.group;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.failure.CommandException;
import io.muster.client.GroupAdmin;
import io.muster.client.Muster;
import io.muster.client.MusterException;
import io.muster.client.RefusedException;
import io.muster.proto.Action;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import java.util.OptionalInt;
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
    return new Change(action, "the move to the newest rules that the service offers");
  }

  @Override
  void apply(Invocation invocation, Muster muster, GroupAdmin admin, Change change) {
    OptionalInt before = invocation.isOffline() ? OptionalInt.empty() : version(muster);
    Receipt receipt = admin.apply(change.action().build());
    OptionalInt after = before.isEmpty() ? before : version(muster);
    if (after.isEmpty() || receipt.getStatus() != Receipt.Status.APPLIED) {
      invocation.out().result(receipt, change.done());
    } else if (after.equals(before)) {
      invocation
          .out()
          .result(
              receipt,
              "the group already runs under version %d of the rules, the newest on offer"
                  .formatted(after.getAsInt()));
    } else {
      invocation
          .out()
          .result(
              receipt,
              "moved the group from version %d to version %d of the rules"
                  .formatted(before.getAsInt(), after.getAsInt()));
    }
  }

  /** Returns nothing if the group cannot be read, since the op's own refusal says more. */
  private static OptionalInt version(Muster muster) {
    try {
      return OptionalInt.of(muster.queries().state().getGroup().getRulesVersion());
    } catch (MusterException cannotRead) {
      return OptionalInt.empty();
    }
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
