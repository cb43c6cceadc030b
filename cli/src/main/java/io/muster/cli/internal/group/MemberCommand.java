package io.muster.cli.internal.group;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.output.Listing;
import io.muster.cli.internal.output.Output;
import io.muster.client.Muster;
import io.muster.proto.Action;
import io.muster.proto.Capability;
import io.muster.proto.Capability.Ability;
import io.muster.proto.Change;
import io.muster.proto.GroupRow;
import io.muster.proto.Member;
import io.muster.rules.internal.RowNames;
import java.util.List;
import java.util.Set;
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
  static final String DID = "A did:key, or the name of a key on this machine.";

  @Command(
      name = "add",
      description = {
        "Add a member, or replace its role and capabilities.",
        "Without --can, a member may read and an admin may do everything."
      },
      footer = {
        "muster member add alice --can schedule,claim",
        "muster member add gpu-box --can claim --kinds 'gpu.*'",
        "muster member add bob --role admin"
      })
  static final class Add extends GroupChange {
    @Parameters(paramLabel = "DID", description = DID)
    String member = "";

    @Mixin RightsOptions rights = new RightsOptions();

    @Option(names = "--role", paramLabel = "ROLE", description = "member (the default) or admin.")
    Role role = Role.MEMBER;

    enum Role {
      MEMBER,
      ADMIN
    }

    @Override
    Change change(Invocation invocation, Action.Builder action) {
      String did = invocation.did(member);
      List<Capability> capabilities =
          role == Role.ADMIN
              ? rights.capabilities(Ability.SCHEDULE, Ability.CLAIM)
              : rights.capabilities(Ability.READ);
      action
          .getAddMemberBuilder()
          .setMember(did)
          .setRole(Member.Role.valueOf(role.name()))
          .addAllCapabilities(capabilities);
      return new Change(
          action, Output.word(role) + " " + did + " can " + RightsOptions.describe(capabilities));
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
      super(RowNames.MEMBERS, "no members", "DID", "ROLE", "CAN", "DELEGATIONS");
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
          member.getDelegationIdsCount());
    }
  }
}
