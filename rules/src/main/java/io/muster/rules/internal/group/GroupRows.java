package io.muster.rules.internal.group;

import static io.muster.rules.internal.step.Outcomes.applied;

import com.google.protobuf.ByteString;
import io.muster.proto.Change;
import io.muster.proto.Context;
import io.muster.proto.Delegation;
import io.muster.proto.Group;
import io.muster.proto.GroupRow;
import io.muster.proto.KeyListing;
import io.muster.proto.Limit;
import io.muster.proto.Member;
import io.muster.proto.Outcome;
import io.muster.proto.Pause;
import io.muster.proto.Settings;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Patterns;
import io.muster.rules.internal.store.HashSum;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The one place where group rows are read and written, and the state hash is kept. */
public final class GroupRows {
  private static final int DOTS_LOOKED_UP = 2;

  private final OpenGroup open;
  private final WriteSet writeSet;
  private final UncitedOps heads;
  private final Index names;
  private final Set<String> changed = new LinkedHashSet<>();
  private final Map<String, WriteSet.Counter> counters = new HashMap<>();
  private int revision;

  public GroupRows(OpenGroup open, UncitedOps heads) {
    this.open = open;
    this.writeSet = open.writeSet();
    this.heads = heads;
    this.names = open.index(Table.ROW_NAMES);
  }

  public @Nullable GroupRow get(String name) {
    return writeSet.get(Table.GROUP_ROWS, name);
  }

  public Group group() {
    GroupRow row = get(RowNames.GROUP);
    return row == null ? Group.getDefaultInstance() : row.getGroup();
  }

  /** Returns the settings, which are the defaults until the group is founded. */
  public Settings settings() {
    Group group = group();
    return group.hasSettings() ? group.getSettings() : GroupSettings.DEFAULTS;
  }

  public @Nullable Member member(String did) {
    GroupRow row = get(RowNames.MEMBERS + did);
    return row == null ? null : row.getMember();
  }

  public @Nullable Delegation delegation(String id) {
    GroupRow row = get(RowNames.DELEGATIONS + id);
    return row == null ? null : row.getDelegation();
  }

  /** Returns a context, unless there is none of that name or it has been detached. */
  @Nullable Context attachedContext(String name) {
    GroupRow row = get(RowNames.CONTEXTS + name);
    return row == null || row.getContext().getDetached() ? null : row.getContext();
  }

  public KeyListing.List listing(String did) {
    GroupRow row = get(RowNames.KEYS + did);
    return row == null ? KeyListing.List.UNLISTED : row.getKeyListing().getList();
  }

  public boolean hasJoined(String did, String context) {
    return get(RowNames.contextsOf(did) + context) != null;
  }

  /** Returns the only key that may claim a kind, or the empty string if any may. */
  public String route(String kind) {
    if (count(RowNames.ROUTES) == 0) return "";
    for (String pattern : patternsFor(RowNames.ROUTES, kind)) {
      GroupRow row = get(RowNames.ROUTES + pattern);
      if (row != null && !row.getRoute().getRoute().isEmpty()) return row.getRoute().getRoute();
    }
    return "";
  }

  /** Returns the most specific limit on a kind or a key among those that set something. */
  public @Nullable Limit limit(Limit.Scope scope, String name, Predicate<Limit> setsIt) {
    if (name.isEmpty() || count(RowNames.LIMITS) == 0) return null;
    for (String pattern : patternsFor(RowNames.limit(scope, ""), name)) {
      GroupRow row = get(RowNames.limit(scope, pattern));
      if (row != null && setsIt.test(row.getLimit())) return row.getLimit();
    }
    return null;
  }

  /** Returns the limit that makes a key ordered, if there is one. */
  public @Nullable Limit ordering(String key) {
    return limit(Limit.Scope.KEY, key, Limit::getOrdered);
  }

  /** Returns the most specific pause that covers a kind or a pattern, if there is one. */
  public @Nullable Pause pause(String kind) {
    if (count(RowNames.PAUSES) == 0) return null;
    for (String pattern : patternsFor(RowNames.PAUSES, kind)) {
      GroupRow row = get(RowNames.PAUSES + pattern);
      if (row != null) return row.getPause();
    }
    return null;
  }

  public List<GroupRow> withPrefix(String prefix) {
    List<GroupRow> rows = new ArrayList<>();
    for (Index.Entry entry : names.withPrefix(Tuple.of(prefix))) {
      rows.add(writeSet.require(Table.GROUP_ROWS, entry.key()));
    }
    return rows;
  }

  /** Returns how many rows there are of a sort, such as {@link RowNames#MEMBERS}. */
  public long count(String sort) {
    return counter(sort).get();
  }

  /** Checks that a row is there already, or that its sort has room for another. */
  public Outcome roomFor(String name, String things) {
    return get(name) != null ? applied() : Forms.room(things, count(sortOf(name)), Bounds.ROWS);
  }

  /** Returns a number that changes whenever a row does. */
  public int revision() {
    return revision;
  }

  public void put(Group.Builder group) {
    put(GroupRow.newBuilder().setGroup(group));
  }

  public void put(GroupRow.Builder row) {
    GroupRow content = row.build();
    String name = RowNames.of(content);
    GroupRow before = get(name);
    if (before != null && content(before).equals(content)) return;
    GroupRow after = row.setSequence(open.head().getSequence()).build();
    replace(name, before, after);
    open.journal().add(Change.newBuilder().setGroupRow(after));
  }

  public void remove(String name) {
    GroupRow before = get(name);
    if (before == null) return;
    replace(name, before, null);
    open.journal().add(Change.newBuilder().setGroupRowRemoved(before));
  }

  public ByteString stateHash() {
    return StoredState.stateHash(open.head().getGroupSum());
  }

  /** Returns the Group row with the fields that are worked out from other state. */
  public Group described() {
    Group group = group();
    return group.toBuilder()
        .setCoordinator(Coordination.current(group))
        .setStateHash(stateHash())
        .addAllHeads(heads.first())
        .build();
  }

  /** Returns the rows for the group table. The Group row ends every batch, as its marker. */
  public List<Step.RowChange> publish() {
    if (changed.isEmpty() && !heads.changed()) return List.of();
    List<Step.RowChange> rows = new ArrayList<>();
    for (String name : changed) {
      if (!name.equals(RowNames.GROUP)) rows.add(new Step.RowChange(name, get(name)));
    }
    long sequence = open.head().getSequence();
    GroupRow group = GroupRow.newBuilder().setSequence(sequence).setGroup(described()).build();
    rows.add(new Step.RowChange(RowNames.GROUP, group));
    open.head().setGroupSequence(sequence);
    return rows;
  }

  /**
   * Returns the patterns that match a name, the most specific first. A member chooses how many dots
   * a kind has, so the prefixes that no row even starts with are left out.
   */
  private List<String> patternsFor(String rowPrefix, String name) {
    int known = -1;
    for (int dot = name.indexOf('.'), depth = 1;
        dot >= 0;
        dot = name.indexOf('.', dot + 1), depth++) {
      open.journal().strain(Effort.LOOK);
      byte[] start = Tuple.of(rowPrefix + name.substring(0, dot + 1));
      if (depth > DOTS_LOOKED_UP && names.firstWith(start) == null) break;
      known = dot;
    }
    List<String> patterns = Patterns.matching(name.substring(0, known + 1));
    patterns.set(0, name);
    return patterns;
  }

  private void replace(String name, @Nullable GroupRow before, @Nullable GroupRow after) {
    byte[] key = Tuple.of(name);
    HashSum sum = new HashSum(open.head().getGroupSum());
    if (before != null) sum.subtract(key, content(before).toByteArray());
    if (after != null) sum.add(key, content(after).toByteArray());
    open.head().setGroupSum(sum.bytes());
    writeSet.set(Table.GROUP_ROWS, key, after);
    if (before == null) names.add(key);
    if (after == null) names.remove(key);
    counter(sortOf(name)).add((after == null ? 0 : 1) - (before == null ? 0 : 1));
    changed.add(name);
    revision++;
  }

  private WriteSet.Counter counter(String sort) {
    return counters.computeIfAbsent(sort, key -> writeSet.counter("rows/" + key));
  }

  private static GroupRow content(GroupRow row) {
    return row.toBuilder().clearSequence().build();
  }

  private static String sortOf(String name) {
    return name.substring(0, name.indexOf('/') + 1);
  }
}
