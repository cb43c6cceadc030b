package io.muster.cli.internal.group;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.client.Muster;
import io.muster.ops.internal.crypto.Did;
import io.muster.proto.Delegation;
import io.muster.proto.GroupRow;
import io.muster.proto.Receipt;
import io.muster.rules.internal.RowNames;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "revoke",
    description = "End a delegation and every one below it.",
    footer = {"muster revoke $TOKEN", "muster revoke partner"})
public final class RevokeCommand implements Subcommand {
  @Parameters(
      paramLabel = "WHAT",
      description = "A token, a delegation's id, or a key whose delegations are all to end.")
  String target = "";

  @Override
  public void run(Invocation invocation) {
    try (Muster muster = invocation.connect()) {
      if (Did.isValid(target) || invocation.home().keys().has(target)) {
        for (String id : heldBy(invocation.did(target), muster)) {
          invocation.out().result(muster.admin().revoke(id), "revoked " + id);
        }
      } else if (target.contains(".")) {
        TokenChain chain = TokenChain.parse(target);
        Receipt receipt = muster.admin().revoke(chain.text());
        invocation.out().result(receipt, "revoked " + chain.delegation().getDelegationId());
      } else {
        invocation.out().result(muster.admin().revoke(target), "revoked " + target);
      }
    }
  }

  private static List<String> heldBy(String did, Muster muster) {
    List<String> ids =
        muster
            .queries()
            .rows(RowNames.DELEGATIONS)
            .map(GroupRow::getDelegation)
            .filter(d -> d.getAudience().equals(did) && d.getState() == Delegation.State.ACTIVE)
            .map(Delegation::getDelegationId)
            .toList();
    if (ids.isEmpty()) {
      throw CommandException.failed(did + " holds no delegation; see 'muster group delegations'");
    }
    return ids;
  }
}
