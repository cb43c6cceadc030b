package io.muster.cli.internal.group;

import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.Listing;
import io.muster.cli.internal.output.Output;
import io.muster.cli.internal.rights.RightsOptions;
import io.muster.client.Muster;
import io.muster.proto.Delegation;
import io.muster.proto.GroupRow;
import io.muster.rules.internal.RowNames;
import picocli.CommandLine.Command;

@Command(
    name = "delegations",
    description = "List the delegations, with the ids that 'muster revoke' takes.",
    footer = "muster group delegations")
final class DelegationsCommand extends RowListing {
  private long nowMs;

  DelegationsCommand() {
    super(RowNames.DELEGATIONS, "no delegations", "ID", "TO", "CAN", "STATE", "EXPIRES");
  }

  @Override
  void prepare(Muster muster) {
    nowMs = muster.now().toEpochMilli();
  }

  @Override
  void add(Listing table, GroupRow row) {
    Delegation delegation = row.getDelegation();
    boolean lapsed =
        delegation.getState() == Delegation.State.ACTIVE && delegation.getExpiresMs() <= nowMs;
    table.row(
        delegation,
        delegation.getDelegationId(),
        table.names().show(delegation.getAudience()),
        RightsOptions.describe(delegation.getCapabilitiesList()),
        lapsed ? "expired" : Output.word(delegation.getState()),
        Times.moment(delegation.getExpiresMs()));
  }
}
