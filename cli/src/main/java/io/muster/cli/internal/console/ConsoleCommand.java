package io.muster.cli.internal.console;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.Output;
import io.muster.cli.internal.rights.RightsOptions;
import io.muster.cli.internal.rights.TokenChain;
import io.muster.client.Muster;
import io.muster.ops.internal.statement.ReadTokens;
import io.muster.proto.Capability;
import io.muster.proto.Capability.Ability;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "console",
    description = "Print a link that opens the web console. It only reads, unless you add --can.",
    footer = {
      "muster console",
      "muster console --can pause,retry,cancel",
      "muster console --can retry --kinds 'mail.*' --for 5m --as alice"
    })
public final class ConsoleCommand implements Subcommand {
  @Option(names = "--for", paramLabel = "TIME", description = "How long it works: 30m, up to 1h.")
  Duration lifetime = SignInLink.DEFAULT_LIFETIME;

  @Option(
      names = "--can",
      split = ",",
      paramLabel = "ABILITY",
      description =
          "Wait for the link to be opened, and lend that browser any of pause, cancel, retry, schedule, read.")
  List<String> can = new ArrayList<>();

  @Option(
      names = "--kinds",
      split = ",",
      paramLabel = "PREFIX",
      description = "Lend them only for kinds with these starts, such as 'gpu.*'.")
  List<String> kinds = new ArrayList<>();

  @Option(
      names = "--from",
      paramLabel = "TOKEN",
      description = "Pass on part of this delegation, in place of the signer's own rights.")
  @Nullable String parent;

  @Override
  public void run(Invocation invocation) throws InterruptedException {
    if (lifetime.toSeconds() < 1 || lifetime.toMillis() > ReadTokens.MAX_LIFETIME_MS) {
      throw CommandException.badInput("--for must be from 1s to 1h; run this again for a new link");
    }
    List<Capability> lent = lent();
    TokenChain chain = parent == null ? null : TokenChain.parse(parent);
    String server = invocation.server().split(",", -1)[0].strip();
    if (!server.startsWith("http")) {
      throw CommandException.badInput(
          "the console is served over HTTP; pass --server http://HOST:PORT");
    }
    try (Muster muster = invocation.connect()) {
      // A wrong key, group or server is reported here, where it can be put right.
      muster.queries().state();
      Instant expiry = muster.now().plus(lifetime);
      if (!lent.isEmpty()) {
        new HandOver(invocation, muster, new BrowserLoan(muster, lent, chain), server, expiry)
            .run();
        return;
      }
      Output out = invocation.out();
      SignInLink.print(
          out, SignInLink.of(server, invocation.signer(), muster.groupId(), expiry), expiry);
      out.note("anyone with this link can read as you for " + Times.duration(lifetime.toMillis()));
    }
  }

  private List<Capability> lent() {
    List<Capability> lent = RightsOptions.capabilities(can, kinds);
    if (lent.isEmpty() && (!kinds.isEmpty() || parent != null)) {
      throw CommandException.badInput(
          "--kinds and --from go with what is lent; add --can, as in --can read,retry");
    }
    if (lent.stream().anyMatch(each -> each.getAbility() == Ability.COMPLETE)) {
      throw CommandException.badInput(
          "a browser runs no jobs; choose among pause, cancel, retry, schedule and read");
    }
    return lent;
  }
}
