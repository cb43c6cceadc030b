package io.muster.rules.internal.step;

import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.Store;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Page;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.WriteSet;
import java.util.List;
import java.util.Optional;

/** One group, open for one step or one query. Nothing reaches the store until its writes commit. */
public final class OpenGroup {
  private static final List<Timer> TIMERS = List.of(Timer.values());
  private static final List<Retained> RETAINED = List.of(Retained.values());

  private final String groupId;
  private final WriteSet writeSet;
  private final Head.Builder head;
  private RulesVersion version;
  private final Journal journal = new Journal(() -> version().boundsEffort());
  private final Timeline<Timer> timers;
  private final Timeline<Retained> finished;

  public OpenGroup(Store store, String groupId) {
    this.groupId = groupId;
    this.writeSet = new WriteSet(store, StoredState.prefix(groupId));
    this.head =
        Optional.ofNullable(writeSet.head())
            .map(Head::toBuilder)
            .orElseGet(
                () -> Head.newBuilder().setVersion(RulesVersion.V1.number()).setNextOrder(1));
    this.version = RulesVersion.stored(head.getVersion());
    this.timers =
        new Timeline<>(index(Table.TIMERS), TIMERS, head::getFirstTimerMs, this::timerSettingMs);
    this.finished =
        new Timeline<>(
            index(Table.FINISHED), RETAINED, head::getOldestFinishedMs, () -> Timeline.UNDATED);
  }

  public String groupId() {
    return groupId;
  }

  public WriteSet writeSet() {
    return writeSet;
  }

  public Head.Builder head() {
    return head;
  }

  /** Returns the version of the rules that the group runs under, which is 1 until it is founded. */
  public RulesVersion version() {
    return version;
  }

  public void runUnder(RulesVersion newer) {
    version = newer;
    head.setVersion(newer.number());
  }

  public Journal journal() {
    return journal;
  }

  /** Returns what is to happen at a later log time. */
  public Timeline<Timer> timers() {
    return timers;
  }

  /** Returns what retention will remove, by the time at which it finished. */
  public Timeline<Retained> finished() {
    return finished;
  }

  /** Returns log time. */
  public long nowMs() {
    return head.getLogTimeMs();
  }

  /**
   * Notes that something which counted until a time is forgotten, so log time cannot go back there.
   */
  public void forgotUpTo(long timeMs) {
    if (timeMs > head.getForgottenUpToMs() && version.checksTheBrokersClock())
      head.setForgottenUpToMs(timeMs);
  }

  public long nextOrder() {
    return reserveOrders(1);
  }

  /** Returns the first of some numbers in a row that the group has not used before. */
  public long reserveOrders(int count) {
    long first = head.getNextOrder();
    head.setNextOrder(first + count);
    return first;
  }

  public Index index(Table<Page> table) {
    return index(table, "");
  }

  public Index index(Table<Page> table, String name) {
    return new Index(writeSet, table, name, this::nextOrder);
  }

  private long timerSettingMs() {
    return version.checksTheBrokersClock() ? nowMs() : Timeline.UNDATED;
  }
}
