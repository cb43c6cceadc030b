package io.muster.cli.internal.group;

import com.google.gson.JsonObject;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.output.Output;
import io.muster.cli.internal.rights.RightsOptions;
import io.muster.cli.internal.rights.TokenChain;
import io.muster.client.GroupAdmin;
import io.muster.client.Muster;
import io.muster.proto.Capability;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "delegate",
    description = "Lend rights to a key for a time, and print the token for 'muster join'.",
    footer = {
      "muster delegate partner --can claim --kinds 'gpu.*' --for 24h",
      "muster delegate laptop --can claim --kinds gpu.small --for 1h --from $TOKEN --as partner"
    })
public final class DelegateCommand implements Subcommand {
  @Parameters(paramLabel = "DID", description = MemberCommand.DID)
  String audience = "";

  @Mixin RightsOptions rights = new RightsOptions();

  @Option(names = "--for", paramLabel = "TIME", description = "How long it lasts. Default: 24h.")
  Duration lifetime = Duration.ofDays(1);

  @Option(
      names = "--from",
      paramLabel = "TOKEN",
      description = "Pass on part of this delegation, in place of the signer's own rights.")
  @Nullable String parent;

  @Override
  public void run(Invocation invocation) {
    String did = invocation.did(audience);
    List<Capability> capabilities = rights.capabilities();
    if (capabilities.isEmpty()) {
      throw CommandException.badInput("name what is lent, as in --can claim");
    }
    try (Muster muster = invocation.connect()) {
      GroupAdmin admin = muster.admin();
      String token =
          parent == null
              ? admin.delegate(did, capabilities, lifetime)
              : admin.delegate(did, capabilities, lifetime, TokenChain.parse(parent).text());
      TokenChain chain = TokenChain.parse(token);
      JsonObject row = Output.toJsonObject(chain.delegation());
      row.addProperty("token", chain.text());
      invocation.out().result(row, chain.text());
    }
  }
}
