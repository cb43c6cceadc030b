package io.muster.cli.internal.console;

import com.google.gson.JsonObject;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.input.Times;
import io.muster.client.Muster;
import io.muster.ops.internal.statement.ReadTokens;
import java.time.Duration;
import java.time.Instant;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "console",
    description = "Print a link that opens the web console, and can read what your key can.",
    footer = {"muster console", "muster console --as alice --for 5m"})
public final class ConsoleCommand implements Subcommand {
  @Option(names = "--for", paramLabel = "TIME", description = "How long it works: 30m, up to 1h.")
  Duration lifetime = SignInLink.DEFAULT_LIFETIME;

  @Override
  public void run(Invocation invocation) {
    if (lifetime.toSeconds() < 1 || lifetime.toMillis() > ReadTokens.MAX_LIFETIME_MS) {
      throw CommandException.badInput("--for must be from 1s to 1h; run this again for a new link");
    }
    String server = invocation.server().split(",", -1)[0].strip();
    if (!server.startsWith("http")) {
      throw CommandException.badInput(
          "the console is served over HTTP; pass --server http://HOST:PORT");
    }
    // A wrong key, group or server is reported here, where it can be put right.
    Instant expiry;
    try (Muster muster = invocation.connect()) {
      muster.queries().state();
      expiry = muster.now().plus(lifetime);
    }
    String link = SignInLink.of(server, invocation.signer(), invocation.groupId(), expiry);
    JsonObject row = new JsonObject();
    row.addProperty("url", link);
    row.addProperty("expiresMs", Long.toString(expiry.toEpochMilli()));
    invocation.out().result(row, link);
    invocation
        .out()
        .note("anyone with this link can read as you for " + Times.duration(lifetime.toMillis()));
  }
}
