package io.muster.cli.internal.group;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.home.Home;
import io.muster.cli.internal.home.Keyring;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.rights.RightsOptions;
import io.muster.cli.internal.rights.TokenChain;
import io.muster.client.Muster;
import io.muster.client.MusterException;
import io.muster.ops.SigningKey;
import io.muster.proto.Delegation;
import io.muster.proto.Receipt;
import java.io.IOException;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "join",
    description = {
      "Take up a delegation, and make its group the current one.",
      "It signs with the key here that the token names."
    },
    footer = "muster join $TOKEN --server https://muster.example.com")
public final class JoinCommand implements Subcommand {
  @Parameters(paramLabel = "TOKEN", description = "What 'muster delegate' printed.")
  String token = "";

  @Override
  public void run(Invocation invocation) throws IOException {
    TokenChain chain = TokenChain.parse(token);
    Delegation delegation = chain.delegation();
    SigningKey key = keyOf(delegation.getAudience(), invocation);
    try (Muster muster =
        invocation.connection(invocation.server(), key, chain.groupId()).connect()) {
      Receipt receipt = muster.admin().join(chain.text());
      GroupCommand.makeCurrent(invocation, chain.groupId(), freeName(invocation, muster));
      invocation
          .out()
          .result(
              receipt,
              "%s can %s until %s"
                  .formatted(
                      key.did(),
                      RightsOptions.describe(delegation.getCapabilitiesList()),
                      Times.moment(delegation.getExpiresMs())));
    }
  }

  /** Returns the group's own name, unless it has one here already, or another group has that. */
  private static @Nullable String freeName(Invocation invocation, Muster muster) {
    Map<String, String> named = invocation.home().settingsUnder(Home.GROUP_NAMED);
    if (named.containsValue(muster.groupId())) return null;
    try {
      String name = muster.queries().state().getGroup().getName();
      return named.containsKey(name) ? null : name;
    } catch (MusterException cannotQuery) {
      return null;
    }
  }

  private static SigningKey keyOf(String audience, Invocation invocation) {
    if (invocation.namesKey()) return invocation.signer();
    Keyring keys = invocation.home().keys();
    return keys.names().stream()
        .map(keys::load)
        .filter(key -> key.did().equals(audience))
        .findFirst()
        .orElseThrow(
            () ->
                CommandException.failed(
                    "the token is for %s, which is not a key here; pass its file with --as"
                        .formatted(audience)));
  }
}
