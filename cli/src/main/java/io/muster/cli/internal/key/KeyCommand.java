package io.muster.cli.internal.key;

import com.google.gson.JsonObject;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.home.Home;
import io.muster.cli.internal.home.Keyring;
import io.muster.cli.internal.output.Listing;
import io.muster.ops.SigningKey;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "key",
    description = "Make, list and choose signing keys.",
    footer = "muster key new alice",
    subcommands = {
      KeyCommand.New.class,
      KeyCommand.Show.class,
      KeyCommand.ListAll.class,
      KeyCommand.Use.class
    })
public final class KeyCommand {
  private static JsonObject row(Keyring keys, String name, SigningKey key) {
    JsonObject row = new JsonObject();
    row.addProperty("name", name);
    row.addProperty("did", key.did());
    row.addProperty("file", keys.has(name) ? keys.file(name).toString() : name);
    return row;
  }

  private static void print(Invocation invocation, String name, SigningKey key) {
    invocation.out().result(row(invocation.home().keys(), name, key), key.did());
  }

  @Command(
      name = "new",
      description = "Make a key that only this user can read, and print its did:key.",
      footer = {"muster key new alice", "muster key new ci --from ci.key"})
  static final class New implements Subcommand {
    @Parameters(paramLabel = "NAME", description = "What --as calls the key on this machine.")
    String name = "";

    @Option(names = "--from", paramLabel = "FILE", description = "Copy the key in this file.")
    @Nullable Path from;

    @Override
    public void run(Invocation invocation) throws IOException {
      Keyring keys = invocation.home().keys();
      SigningKey key =
          from == null ? SigningKey.generate() : keys.load(from.toAbsolutePath().toString());
      keys.add(name, key);
      print(invocation, name, key);
    }
  }

  @Command(name = "show", description = "Print a key's did:key.", footer = "muster key show alice")
  static final class Show implements Subcommand {
    @Parameters(paramLabel = "KEY", arity = "0..1", description = "By default the current key.")
    @Nullable String name;

    @Override
    public void run(Invocation invocation) {
      String chosen = name == null ? invocation.signerName() : name;
      print(invocation, chosen, invocation.home().keys().load(chosen));
    }
  }

  @Command(name = "list", description = "List the keys here.", footer = "muster key list")
  static final class ListAll implements Subcommand {
    @Override
    public void run(Invocation invocation) throws IOException {
      Keyring keys = invocation.home().keys();
      try (Listing table = invocation.out().table("NAME", "DID", "")) {
        for (String name : keys.names()) {
          SigningKey key = keys.load(name);
          String mark = name.equals(invocation.signerName()) ? "current" : "";
          table.row(row(keys, name, key), name, key.did(), mark);
        }
        table.ifEmpty("no keys yet; make one with 'muster key new NAME'");
      }
    }
  }

  @Command(
      name = "use",
      description = "Sign with this key whenever --as is left out.",
      footer = "muster key use alice")
  static final class Use implements Subcommand {
    @Parameters(paramLabel = "KEY", description = "A key's name or file.")
    String name = "";

    @Override
    public void run(Invocation invocation) throws IOException {
      Home home = invocation.home();
      SigningKey key = home.keys().load(name);
      String lasting = home.keys().has(name) ? name : Path.of(name).toAbsolutePath().toString();
      home.update(Map.of(Home.KEY, lasting));
      print(invocation, name, key);
    }
  }
}
