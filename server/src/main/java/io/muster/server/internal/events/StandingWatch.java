package io.muster.server.internal.events;

import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Group;
import io.muster.proto.GroupRow;
import java.util.HashSet;
import java.util.Set;

/**
 * Finds the keys that an event may have shut out of its group. Such a key is told nothing more, so
 * its streams must be found and ended, and no member can make that take a look at every key.
 */
public final class StandingWatch {
  /** The owner of a group that admits only listed keys, or empty. All keys depend on it. */
  private String unlistedOwner = "";

  /** Returns those of the keys whose rights are to be read again. */
  public Set<String> atRisk(Event event, Set<String> keys) {
    Set<String> found = new HashSet<>();
    for (Change change : event.getChangesList()) {
      if (!change.hasGroupRow() && !change.hasGroupRowRemoved()) continue;
      GroupRow row = change.hasGroupRow() ? change.getGroupRow() : change.getGroupRowRemoved();
      if (row.hasGroup() && closesFurther(row.getGroup())) found.addAll(keys);
      if (keys.contains(subject(row))) found.add(subject(row));
    }
    return found;
  }

  private boolean closesFurther(Group group) {
    String before = unlistedOwner;
    unlistedOwner = group.getSettings().getAllowListOnly() ? group.getOwner() : "";
    return !unlistedOwner.isEmpty() && !unlistedOwner.equals(before);
  }

  private static String subject(GroupRow row) {
    return switch (row.getRowCase()) {
      case MEMBER -> row.getMember().getDid();
      case KEY_LISTING -> row.getKeyListing().getDid();
      case DELEGATION -> row.getDelegation().getAudience();
      case GROUP, CONTEXT, CONTEXT_MEMBER, ROUTE, LIMIT, PAUSE, SCHEDULE, ROW_NOT_SET -> "";
    };
  }
}
