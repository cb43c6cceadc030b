package io.muster.rules.internal.roster;

import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * The kinds whose jobs standing claims might now be able to take. A step serves those that it woke,
 * and then those that earlier steps left over.
 */
final class WokenKinds {
  private final OpenGroup open;
  private final Index leftOver;
  private final Set<String> woken = new LinkedHashSet<>();

  /** Those of earlier steps that have not had their turn, longest waiting first. */
  private final Set<String> waiting = new LinkedHashSet<>();

  WokenKinds(OpenGroup open) {
    this.open = open;
    this.leftOver = open.index(Table.WOKEN);
  }

  void add(String kind) {
    woken.add(kind);
  }

  /** Takes up what earlier steps left over. */
  void resume() {
    if (!open.head().getUnfinished()) return;
    List<Index.Entry> entries = new ArrayList<>();
    for (Index.Entry entry : leftOver.all()) {
      entries.add(entry);
      leftOver.remove(entry.key());
    }
    entries.sort(Comparator.comparing(Index.Entry::value, Arrays::compareUnsigned));
    for (Index.Entry entry : entries) waiting.add(Tuple.text(entry.key()));
    woken.addAll(waiting);
  }

  boolean isEmpty() {
    return woken.isEmpty();
  }

  String takeNext() {
    String kind = woken.iterator().next();
    woken.remove(kind);
    waiting.remove(kind);
    return kind;
  }

  /** Leaves the rest for a later step. */
  void putOff() {
    if (!open.version().servesLeftOverKindsInTurn()) {
      woken.forEach(kind -> leftOver.add(Tuple.of(kind)));
      return;
    }
    waiting.addAll(woken);
    long turn = 0;
    for (String kind : waiting) leftOver.put(Tuple.of(kind), Tuple.of(turn++));
  }
}
