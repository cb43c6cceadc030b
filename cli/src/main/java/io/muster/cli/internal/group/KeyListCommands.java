package io.muster.cli.internal.group;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.output.Listing;
import io.muster.cli.internal.output.Output;
import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.GroupRow;
import io.muster.proto.KeyListing;
import io.muster.rules.internal.RowNames;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** The commands of the block list and the allow list. */
final class KeyListCommands {
  private KeyListCommands() {}

  abstract static class Move extends GroupChange {
    private final KeyListing.List list;

    @Parameters(paramLabel = "DID", description = MemberCommand.DID)
    String key = "";

    Move(KeyListing.List list) {
      this.list = list;
    }

    @Override
    Change change(Invocation invocation, Action.Builder action) {
      String did = invocation.did(key);
      action.getListKeyBuilder().setDid(did).setList(list);
      Change change = new Change(action, did + " is " + Output.word(list));
      if (list != KeyListing.List.UNLISTED) return change;
      return change.removing(
          RowNames.KEYS + did,
          "there was no entry for " + did + " on either list; 'muster group keys' shows them");
    }
  }

  @Command(
      name = "block",
      description = "Refuse a key's ops and reads, whatever it was granted.",
      footer = "muster group block mallory")
  static final class Block extends Move {
    Block() {
      super(KeyListing.List.BLOCKED);
    }
  }

  @Command(
      name = "allow",
      description = "Put a key on the allow list, which binds under --allow-list-only.",
      footer = "muster group allow alice")
  static final class Allow extends Move {
    Allow() {
      super(KeyListing.List.ALLOWED);
    }
  }

  @Command(
      name = "unlist",
      description = "Take a key off the block list or the allow list.",
      footer = "muster group unlist mallory")
  static final class Unlist extends Move {
    Unlist() {
      super(KeyListing.List.UNLISTED);
    }
  }

  @Command(
      name = "keys",
      description = "List the blocked and the allowed keys.",
      footer = "muster group keys")
  static final class Show extends RowListing {
    Show() {
      super(RowNames.KEYS, "no key is blocked or on the allow list", "DID", "LIST");
    }

    @Override
    void add(Listing table, GroupRow row) {
      KeyListing listing = row.getKeyListing();
      table.row(listing, table.names().show(listing.getDid()), Output.word(listing.getList()));
    }
  }
}
