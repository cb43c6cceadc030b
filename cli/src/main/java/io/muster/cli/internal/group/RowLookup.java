package io.muster.cli.internal.group;

import io.muster.cli.internal.command.Invocation;
import io.muster.client.Muster;
import io.muster.client.MusterException;
import io.muster.client.UnavailableException;
import io.muster.proto.GroupRow;
import io.muster.rules.internal.RowNames;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** Reads a row of the group before a change, so that the command can say what it changed. */
final class RowLookup {
  private RowLookup() {}

  /**
   * Returns whether the group has such a row. It returns nothing while offline, when the op is
   * judged later, and if the key cannot read, when the op's own refusal says more.
   */
  static Optional<Boolean> has(
      Invocation invocation, Muster muster, String name, Predicate<GroupRow> test) {
    return read(invocation, muster, name).map(rows -> rows.stream().anyMatch(test));
  }

  /** Returns the row of that name or none, and nothing in the cases of {@link #has}. */
  static Optional<List<GroupRow>> read(Invocation invocation, Muster muster, String name) {
    if (invocation.isOffline()) return Optional.empty();
    try {
      return Optional.of(
          muster
              .queries()
              .rows(name)
              .limit(1)
              .filter(row -> RowNames.of(row).equals(name))
              .toList());
    } catch (UnavailableException e) {
      throw e;
    } catch (MusterException cannotRead) {
      return Optional.empty();
    }
  }
}
