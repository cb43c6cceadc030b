package io.muster.rules.internal.roster;

import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Patterns;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The lanes that offer a job, in order of kind, context and graph. Members choose how many reserved
 * graphs there are and how their claims' patterns overlap, so a search seeks past both.
 */
final class Lanes {

  private final OpenGroup open;
  private final Index index;

  Lanes(OpenGroup open) {
    this.open = open;
    this.index = open.index(Table.LANES);
  }

  void add(Lane lane) {
    index.add(Tuple.of(lane.name()));
  }

  void remove(Lane lane) {
    index.remove(Tuple.of(lane.name()));
  }

  boolean hasKind(String kind) {
    return index.firstWith(Tuple.of(start(kind))) != null;
  }

  /** Returns the lanes of all graphs, and of none, whose kind a pattern matches. */
  List<Lane> matching(String pattern) {
    List<Lane> found = new ArrayList<>();
    for (Index.Entry entry : index.withPrefix(Tuple.of(start(pattern))))
      found.add(Lane.parse(Tuple.text(entry.key())));
    open.journal().strain(Effort.LOOK * (long) found.size());
    return found;
  }

  /** Returns the lanes of one graph, or of none, in the order of the first pattern that matches. */
  List<Lane> matching(List<String> patterns, String graphId) {
    List<Lane> found = new ArrayList<>();
    // The starts that have been searched, of which none starts with another.
    NavigableSet<String> searched = new TreeSet<>();
    for (String pattern : patterns) {
      String start = start(pattern);
      if (covering(searched, start) != null) continue;
      for (Lane lane = from(Tuple.of(start)); lane != null && lane.name().startsWith(start); ) {
        String done = covering(searched, lane.name());
        if (done == null) {
          Lane wanted = new Lane(lane.kind(), lane.context(), graphId);
          if (wanted.equals(lane) || index.contains(Tuple.of(wanted.name()))) found.add(wanted);
          done = Tuple.join(lane.kind(), lane.context(), "");
        }
        lane = past(done);
      }
      searched.tailSet(start).removeIf(other -> other.startsWith(start));
      searched.add(start);
    }
    return found;
  }

  /** Returns each kind that has a lane. */
  List<String> kinds() {
    List<String> kinds = new ArrayList<>();
    for (Lane lane = from(Tuple.EMPTY); lane != null; lane = past(Tuple.join(lane.kind(), "")))
      kinds.add(lane.kind());
    return kinds;
  }

  /**
   * Returns the graphs that have a lane of a kind, and the empty id for the jobs of none, unless
   * the kind has more than {@code most} lanes.
   */
  Optional<Set<String>> graphs(String kind, int most) {
    Set<String> graphs = new LinkedHashSet<>();
    int seen = 0;
    for (Index.Entry entry : index.withPrefix(Tuple.of(start(kind)))) {
      open.journal().strain(Effort.LOOK);
      if (seen++ == most) return Optional.empty();
      graphs.add(Lane.parse(Tuple.text(entry.key())).graphId());
    }
    return Optional.of(graphs);
  }

  private @Nullable Lane past(String prefix) {
    return from(Tuple.concat(Tuple.of(prefix), Tuple.PAST));
  }

  private @Nullable Lane from(byte[] key) {
    open.journal().strain(Effort.LOOK);
    Index.Entry entry = index.ceiling(key);
    return entry == null ? null : Lane.parse(Tuple.text(entry.key()));
  }

  private static @Nullable String covering(NavigableSet<String> starts, String name) {
    String before = starts.floor(name);
    return before != null && name.startsWith(before) ? before : null;
  }

  /** Returns what starts each joined name whose first part a pattern matches. */
  static String start(String pattern) {
    return Patterns.isPrefix(pattern) ? Patterns.stem(pattern) : Tuple.join(pattern, "");
  }
}
