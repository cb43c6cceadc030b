package io.muster.cli.internal.group;

import com.google.gson.JsonObject;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.home.Home;
import io.muster.cli.internal.output.Listing;
import io.muster.client.Muster;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.proto.Action;
import io.muster.proto.Change;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "group",
    description = "Create, choose, show and govern groups.",
    footer = {"muster group create renders", "muster group show"},
    subcommands = {
      GroupCommand.Create.class,
      GroupCommand.Use.class,
      GroupCommand.ListAll.class,
      GroupShowCommand.class,
      SettingsCommand.class,
      GroupUpgradeCommand.class,
      GroupCommand.Transfer.class,
      GroupCommand.Leave.class,
      KeyListCommands.Block.class,
      KeyListCommands.Allow.class,
      KeyListCommands.Unlist.class,
      KeyListCommands.Show.class,
      DelegationsCommand.class
    })
public final class GroupCommand {
  /** Makes a group, and the server chosen for this run, the current ones. */
  static void makeCurrent(Invocation invocation, String groupId, @Nullable String name)
      throws IOException {
    Map<String, String> settings = new HashMap<>(Map.of(Home.GROUP, groupId));
    settings.put(Home.GROUP_USED + groupId, "true");
    invocation
        .home()
        .setting(Home.GROUP)
        .filter(GroupIds::isValid)
        .ifPresent(last -> settings.put(Home.GROUP_USED + last, "true"));
    if (name != null) settings.put(Home.GROUP_NAMED + name, groupId);
    invocation.chosenServer().ifPresent(server -> settings.put(Home.SERVER, server));
    invocation.home().update(settings);
  }

  private static JsonObject row(String name, String groupId) {
    JsonObject row = new JsonObject();
    row.addProperty("name", name);
    row.addProperty("groupId", groupId);
    return row;
  }

  @Command(
      name = "create",
      description = "Found a group, make it the current one, and print its id.",
      footer = "muster group create renders --server https://muster.example.com")
  static final class Create implements Subcommand {
    @Parameters(paramLabel = "NAME", description = "With the founder's key, it gives the id.")
    String name = "";

    @Override
    public void run(Invocation invocation) throws IOException {
      SigningKey founder = invocation.signer();
      String groupId = GroupIds.of(founder.did(), name);
      try (Muster muster = invocation.connection(invocation.server(), founder, groupId).connect()) {
        muster.admin().create(name);
      }
      makeCurrent(invocation, groupId, name);
      invocation.out().result(row(name, groupId), groupId);
    }
  }

  @Command(
      name = "use",
      description = "Make a group the current one, and with --server its server.",
      footer = {
        "muster group use default",
        "muster group use 0f3a9c51d2e84b7fa6c01d9e5b7a2c44 --name renders --server http://ci:7411"
      })
  static final class Use implements Subcommand {
    @Parameters(paramLabel = "GROUP", description = "A group's id, or its name on this machine.")
    String group = "";

    @Option(names = "--name", paramLabel = "NAME", description = "Call it this on this machine.")
    @Nullable String name;

    @Override
    public void run(Invocation invocation) throws IOException {
      String groupId = invocation.groupIdOf(group);
      makeCurrent(invocation, groupId, name);
      invocation.out().result(row(name == null ? group : name, groupId), groupId);
    }
  }

  @Command(
      name = "list",
      description = "List the groups that this machine has founded, joined or used.",
      footer = "muster group list")
  static final class ListAll implements Subcommand {
    @Override
    public void run(Invocation invocation) {
      String current = invocation.chosenGroupId().orElse("");
      Map<String, String> named = invocation.home().settingsUnder(Home.GROUP_NAMED);
      Set<String> nameless =
          new TreeSet<>(invocation.home().settingsUnder(Home.GROUP_USED).keySet());
      invocation.home().setting(Home.GROUP).filter(GroupIds::isValid).ifPresent(nameless::add);
      named.values().forEach(nameless::remove);
      try (Listing table = invocation.out().table("NAME", "ID", "")) {
        named.forEach(
            (name, id) -> table.row(row(name, id), name, id, id.equals(current) ? "current" : ""));
        nameless.forEach(
            id -> table.row(row("", id), "-", id, id.equals(current) ? "current" : ""));
        table.ifEmpty("no groups here; start 'muster dev', or see 'muster group use --help'");
      }
    }
  }

  @Command(
      name = "transfer",
      description = "Make another key the owner. This is also how the owner's key is rotated.",
      footer = "muster group transfer owner-2 --leave")
  static final class Transfer extends GroupChange {
    @Parameters(paramLabel = "DID", description = MemberCommand.DID)
    String owner = "";

    @Option(names = "--leave", description = "Remove the old owner, who otherwise stays as admin.")
    boolean leave;

    @Override
    Change change(Invocation invocation, Action.Builder action) {
      String did = invocation.did(owner);
      action.getTransferOwnershipBuilder().setOwner(did).setLeave(leave);
      return new Change(action, did + " is the owner");
    }
  }

  @Command(
      name = "leave",
      description = "Leave the group, giving up all leases and delegations.",
      footer = "muster group leave --as alice")
  static final class Leave extends GroupChange {
    @Override
    Change change(Invocation invocation, Action.Builder action) {
      String did = invocation.signer().did();
      action.getRemoveMemberBuilder().setMember(did);
      return new Change(action, did + " left the group");
    }
  }
}
