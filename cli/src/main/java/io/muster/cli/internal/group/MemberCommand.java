package io.muster.cli.internal.group;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.home.Keyring;
import io.muster.cli.internal.output.KeyNames;
import io.muster.cli.internal.output.Listing;
import io.muster.cli.internal.output.Output;
import io.muster.cli.internal.rights.RightsOptions;
import io.muster.client.Muster;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Action;
import io.muster.proto.Capability;
import io.muster.proto.Capability.Ability;
import io.muster.proto.Change;
import io.muster.proto.GroupRow;
import io.muster.proto.Member;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.group.NameRules;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "member",
    description = "Add, remove and list the group's members.",
    footer = "muster member add alice --can schedule,claim",
    subcommands = {
      MemberCommand.Add.class,
      MemberCommand.Remove.class,
      MemberCommand.ListAll.class
    })
public final class MemberCommand {
  static final String DID = "A did:key, or the name of a member or of a key on this machine.";

  @Command(
      name = "add",
      description = {
        "Add a member, or replace its role and capabilities.",
        "Without --can, a member may read and an admin may do everything.",
        "With only --name, a key that is a member already keeps its rights."
      },
      footer = {
        "muster member add alice --can schedule,claim",
        "muster member add gpu-box --can claim --kinds 'gpu.*'",
        "muster member add bob --role admin",
        "muster member add did:key:z6Mk... --name build-7 --can claim"
      })
  static final class Add extends GroupChange {
    @Parameters(paramLabel = "DID", description = DID)
    String member = "";

    @Mixin RightsOptions rights = new RightsOptions();

    @Option(names = "--role", paramLabel = "ROLE", description = "member (the default) or admin.")
    @Nullable Role role;

    @Option(
        names = "--name",
        paramLabel = "NAME",
        description = "What the group calls it, or '' for nothing. Default: the name that it has.")
    @Nullable String name;

    enum Role {
      MEMBER,
      ADMIN
    }

    @Override
    Change change(Invocation invocation, Action.Builder action) {
      String did = invocation.did(member);
      String called = name == null ? "" : checked(name, did, invocation.home().keys());
      boolean onlyName = name != null && role == null && rights.isEmpty();
      if (onlyName && invocation.members().isMember(did)) {
        action.getNameMemberBuilder().setMember(did).setName(called);
        return new Change(
            action, did + (called.isEmpty() ? " has no name" : " is now called " + called));
      }
      if (name != null && called.isEmpty() && !invocation.members().nameOf(did).isEmpty()) {
        throw CommandException.badInput("to take a name away, give --name '' with no other option");
      }
      String shown = called.isEmpty() ? did : KeyNames.of(Map.of(did, called)).show(did);
      Role given = role == null ? Role.MEMBER : role;
      List<Capability> capabilities =
          given == Role.ADMIN
              ? rights.capabilities(Ability.SCHEDULE, Ability.CLAIM)
              : rights.capabilities(Ability.READ);
      action
          .getAddMemberBuilder()
          .setMember(did)
          .setRole(Member.Role.valueOf(given.name()))
          .setName(called)
          .addAllCapabilities(capabilities);
      return new Change(
          action,
          Output.word(given) + " " + shown + " can " + RightsOptions.describe(capabilities));
    }

    /** A name that another key has on this machine could never be used here. */
    private static String checked(String name, String did, Keyring keys) {
      String called = NameRules.composed(name);
      for (String local : keys.names()) {
        if (!local.equalsIgnoreCase(called) || keys.did(local).equals(did)) continue;
        throw CommandException.badInput(
            "another key on this machine is named "
                + Text.quoted(local)
                + "; choose another name, or add that key");
      }
      return called;
    }
  }

  @Command(
      name = "remove",
      description = "Remove a member with its contexts, delegations and leases.",
      footer = "muster member remove alice")
  static final class Remove extends GroupChange {
    @Parameters(paramLabel = "DID", description = DID)
    String member = "";

    @Override
    Change change(Invocation invocation, Action.Builder action) {
      String did = invocation.did(member);
      action.getRemoveMemberBuilder().setMember(did);
      return new Change(action, "removed " + did);
    }
  }

  @Command(name = "list", description = "List the members.", footer = "muster member list")
  static final class ListAll extends RowListing {
    private LiveDelegations live = new LiveDelegations(Set.of());

    ListAll() {
      super(RowNames.MEMBERS, "no members", "DID", "ROLE", "CAN", "DELEGATIONS", "NAME");
    }

    @Override
    void prepare(Muster muster) {
      live = LiveDelegations.of(muster);
    }

    @Override
    void add(Listing table, GroupRow row) {
      Member member = live.withOnlyThese(row.getMember());
      String can =
          member.getRole() == Member.Role.OWNER
              ? "everything"
              : RightsOptions.describe(member.getCapabilitiesList());
      table.row(
          member,
          member.getDid(),
          Output.word(member.getRole()),
          can,
          member.getDelegationIdsCount(),
          member.getName());
    }
  }
}
