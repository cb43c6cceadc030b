package io.muster.cli.internal.group;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.rights.TokenChain;
import io.muster.client.Muster;
import io.muster.ops.internal.crypto.Did;
import io.muster.proto.Delegation;
import io.muster.proto.GroupRow;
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
      if (Did.isValid(target)
          || invocation.home().keys().has(target)
          || invocation.members().holderOf(target).isPresent()) {
        for (String id : heldBy(invocation.did(target), muster)) {
          invocation.out().result(muster.admin().revoke(id), "revoked " + id);
        }
      } else if (target.contains(".")) {
        TokenChain chain = TokenChain.parse(target);
        revoke(invocation, muster, chain.text(), chain.delegation().getDelegationId());
      } else {
        revoke(invocation, muster, target.strip(), target.strip());
      }
    }
  }

  private static void revoke(Invocation invocation, Muster muster, String tokenOrId, String id) {
    boolean before =
        RowLookup.has(
                invocation,
                muster,
                RowNames.DELEGATIONS + id,
                row -> row.getDelegation().getState() == Delegation.State.REVOKED)
            .orElse(false);
    invocation
        .out()
        .result(
            muster.admin().revoke(tokenOrId),
            before ? id + " was revoked already" : "revoked " + id);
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
