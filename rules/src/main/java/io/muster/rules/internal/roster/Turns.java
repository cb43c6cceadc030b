package io.muster.rules.internal.roster;

import io.muster.proto.Limit;
import io.muster.rules.internal.group.GroupRows;
import io.muster.rules.internal.state.Turn;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import org.jspecify.annotations.Nullable;

/**
 * Lets the keys of a fair kind take turns. A key that has started as many jobs as its weight goes
 * to the back of its lane, as if its next job had just been scheduled. Jobs with no key share the
 * turn of the empty key.
 */
final class Turns {
  private final OpenGroup open;
  private final GroupRows rows;

  /** How many turns are stored. Most groups have none, and then look none up. */
  private final WriteSet.Counter stored;

  Turns(OpenGroup open, GroupRows rows) {
    this.open = open;
    this.rows = rows;
    this.stored = open.writeSet().counter("turns");
  }

  boolean isFair(Lane lane) {
    return rows.limit(Limit.Scope.KIND, lane.kind(), Limit::getFair) != null;
  }

  /** Returns where the first job of a key stands among the other keys' first jobs. */
  byte[] placeOf(Lane lane, String key, byte[] ownPlace) {
    Turn turn = find(lane, key);
    return turn == null ? ownPlace : Place.notBefore(ownPlace, turn.getOrder());
  }

  /** Counts the start of a key's first job. */
  void started(Lane lane, String key) {
    if (!isFair(lane)) {
      forget(lane, key);
      return;
    }
    Turn before = find(lane, key);
    int started = before == null ? 1 : before.getStarted() + 1;
    Limit weighted = rows.limit(Limit.Scope.KEY, key, limit -> limit.getWeight() != 0);
    Turn.Builder after = Turn.newBuilder();
    if (weighted == null || started >= weighted.getWeight()) after.setOrder(open.nextOrder());
    else after.setOrder(before == null ? 0 : before.getOrder()).setStarted(started);
    save(lane, key, before, after);
  }

  /** Puts a key that is not on offer at the back of its lane, if that is fair. */
  void sendBack(Lane lane, String key) {
    if (isFair(lane))
      save(lane, key, find(lane, key), Turn.newBuilder().setOrder(open.nextOrder()));
  }

  /** Call it when a key has no ready job left in a lane. */
  void forget(Lane lane, String key) {
    if (find(lane, key) == null) return;
    open.writeSet().set(Table.TURNS, name(lane, key), null);
    stored.add(-1);
  }

  private void save(Lane lane, String key, @Nullable Turn before, Turn.Builder after) {
    if (before == null) stored.add(1);
    open.journal().strain(Effort.READ);
    open.writeSet().set(Table.TURNS, name(lane, key), after.build());
  }

  private @Nullable Turn find(Lane lane, String key) {
    return stored.get() == 0 ? null : open.writeSet().get(Table.TURNS, name(lane, key));
  }

  private static String name(Lane lane, String key) {
    return Tuple.join(key, lane.name());
  }
}
