package io.muster.cli.internal.group;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.output.Listing;
import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.Context;
import io.muster.proto.ContextMember;
import io.muster.proto.GroupRow;
import io.muster.rules.internal.RowNames;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "context",
    description = "Manage contexts: areas of the group whose jobs only their members see.",
    footer = "muster context create billing",
    subcommands = {
      ContextCommand.Create.class,
      ContextCommand.Enter.class,
      ContextCommand.Leave.class,
      ContextCommand.Detach.class,
      ContextCommand.ListAll.class,
      ContextCommand.Members.class
    })
public final class ContextCommand {
  private static final String NAME = "The context.";
  private static final String MEMBER = "The member. By default the signer.";

  @Command(
      name = "create",
      description = "Create a context, with the signer in it.",
      footer = "muster context create billing")
  static final class Create extends GroupChange {
    @Parameters(paramLabel = "NAME", description = NAME)
    String name = "";

    @Option(names = "--open", description = "Let members join by themselves.")
    boolean open;

    @Override
    Change change(Invocation invocation, Action.Builder action) {
      action.getCreateContextBuilder().setName(name).setOpen(open);
      return new Change(action, "created context " + name);
    }
  }

  /** A change to who is in a context. */
  abstract static class Membership extends GroupChange {
    @Parameters(index = "0", paramLabel = "NAME", description = NAME)
    String name = "";

    @Parameters(index = "1", arity = "0..1", paramLabel = "DID", description = MEMBER)
    @Nullable String member;

    String did(Invocation invocation) {
      return member == null ? invocation.signer().did() : invocation.did(member);
    }
  }

  @Command(
      name = "join",
      description = "Join an open context or, as an admin, put a member in any.",
      footer = "muster context join billing alice")
  static final class Enter extends Membership {
    @Override
    Change change(Invocation invocation, Action.Builder action) {
      action.getJoinContextBuilder().setContext(name).setMember(did(invocation));
      return new Change(action, did(invocation) + " is in " + name);
    }
  }

  @Command(
      name = "leave",
      description = "Leave a context or, as an admin, take a member out.",
      footer = "muster context leave billing alice")
  static final class Leave extends Membership {
    @Override
    Change change(Invocation invocation, Action.Builder action) {
      action.getLeaveContextBuilder().setContext(name).setMember(did(invocation));
      return new Change(action, did(invocation) + " left " + name);
    }
  }

  @Command(
      name = "detach",
      description = "Close, for good, a context that has no unfinished job.",
      footer = "muster context detach billing")
  static final class Detach extends GroupChange {
    @Parameters(paramLabel = "NAME", description = NAME)
    String name = "";

    @Override
    Change change(Invocation invocation, Action.Builder action) {
      action.getDetachContextBuilder().setContext(name);
      return new Change(action, "detached context " + name);
    }
  }

  @Command(name = "list", description = "List the contexts.", footer = "muster context list")
  static final class ListAll extends RowListing {
    ListAll() {
      super(RowNames.CONTEXTS, "no contexts", "NAME", "JOINING");
    }

    @Override
    void add(Listing table, GroupRow row) {
      Context context = row.getContext();
      String joining = context.getOpen() ? "open" : "through an admin";
      table.row(context, context.getName(), context.getDetached() ? "detached" : joining);
    }
  }

  @Command(
      name = "members",
      description = "List who is in which context.",
      footer = "muster context members billing")
  static final class Members extends RowListing {
    @Parameters(arity = "0..1", paramLabel = "NAME", description = "Only this context.")
    @Nullable String name;

    Members() {
      super(RowNames.CONTEXT_MEMBERS, "no members", "CONTEXT", "DID");
    }

    @Override
    void add(Listing table, GroupRow row) {
      ContextMember in = row.getContextMember();
      if (name == null || name.equals(in.getContext())) {
        table.row(in, in.getContext(), table.names().show(in.getMember()));
      }
    }
  }
}
