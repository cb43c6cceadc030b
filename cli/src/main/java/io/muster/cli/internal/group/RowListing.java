package io.muster.cli.internal.group;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.output.Listing;
import io.muster.client.Muster;
import io.muster.proto.GroupRow;

/** A command that lists the group's rows of one sort. */
abstract class RowListing implements Subcommand {
  private final String namePrefix;
  private final String whenEmpty;
  private final String[] headings;

  RowListing(String namePrefix, String whenEmpty, String... headings) {
    this.namePrefix = namePrefix;
    this.whenEmpty = whenEmpty;
    this.headings = headings;
  }

  abstract void add(Listing table, GroupRow row);

  /** Fetches whatever else the rows are shown with. */
  void prepare(Muster muster) {}

  @Override
  public final void run(Invocation invocation) {
    try (Muster muster = invocation.connect();
        Listing table = invocation.out().table(headings)) {
      prepare(muster);
      muster.queries().rows(namePrefix).forEach(row -> add(table, row));
      table.ifEmpty(whenEmpty);
    }
  }
}
