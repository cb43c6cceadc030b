package io.muster.cli.internal.group;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.output.Listing;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.GroupRow;
import io.muster.proto.Route;
import io.muster.rules.internal.RowNames;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "route",
    description = "Reserve kinds of job for one key. Only the owner may.",
    footer = "muster route set 'gpu.*' gpu-box",
    subcommands = {RouteCommand.Put.class, RouteCommand.Clear.class, RouteCommand.ListAll.class})
public final class RouteCommand {
  private static final String KIND = "A kind, or a prefix such as gpu.*; the most specific wins.";

  @Command(
      name = "set",
      description = "Let only this key claim the kind.",
      footer = "muster route set 'gpu.*' gpu-box")
  static final class Put extends GroupChange {
    @Parameters(index = "0", paramLabel = "KIND", description = KIND)
    String kind = "";

    @Parameters(index = "1", paramLabel = "DID", description = MemberCommand.DID)
    String target = "";

    @Override
    Change change(Invocation invocation, Action.Builder action) {
      String did = invocation.did(target);
      action.getRouteKindBuilder().setKind(kind).setRoute(did);
      return new Change(action, kind + " is routed to " + did);
    }
  }

  @Command(name = "clear", description = "Remove a route.", footer = "muster route clear 'gpu.*'")
  static final class Clear extends GroupChange {
    @Parameters(paramLabel = "KIND", description = KIND)
    String kind = "";

    @Override
    Change change(Invocation invocation, Action.Builder action) {
      action.getRouteKindBuilder().setKind(kind);
      return new Change(action, "cleared the route of " + kind)
          .removing(
              RowNames.ROUTES + kind,
              "there was no route for " + Text.quoted(kind) + "; 'muster route list' shows them");
    }
  }

  @Command(name = "list", description = "List the routes.", footer = "muster route list")
  static final class ListAll extends RowListing {
    ListAll() {
      super(RowNames.ROUTES, "no routes", "KIND", "DID", "");
    }

    @Override
    void add(Listing table, GroupRow row) {
      Route route = row.getRoute();
      if (route.getRoute().isEmpty()) return;
      String note = route.getStalled() ? "stalled: not a member" : "";
      table.row(route, route.getKind(), table.names().show(route.getRoute()), note);
    }
  }
}
