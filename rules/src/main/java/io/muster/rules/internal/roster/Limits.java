package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;

import io.muster.proto.Job;
import io.muster.proto.Limit;
import io.muster.proto.Limit.Scope;
import io.muster.proto.Outcome;
import io.muster.rules.internal.group.GroupRows;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.state.Usage;
import io.muster.rules.internal.state.UsageOrBuilder;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Timer;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Concurrency and rate limits on kinds and keys. */
public final class Limits {
  private final OpenGroup open;
  private final GroupRows rows;
  private final MoreRates moreRates;
  private final ReadyQueue ready;
  private final Map<String, WriteSet.Cell<Usage>> ofKinds = new HashMap<>();
  private final Map<String, WriteSet.Cell<Usage>> ofKeys = new HashMap<>();

  Limits(OpenGroup open, GroupRows rows, ReadyQueue ready) {
    this.open = open;
    this.rows = rows;
    this.moreRates = new MoreRates(open);
    this.ready = ready;
  }

  /** Checks that the limits on a job's kind and key allow one more grant. */
  public Outcome admit(Job job) {
    return firstRefusal(admit(Scope.KIND, job.getKind()), admit(Scope.KEY, job.getKey()));
  }

  Outcome admit(Scope scope, String name) {
    String sort = scope == Scope.KIND ? "kind" : "key";
    if (scope == Scope.KEY && isOrdered(name) && usage(scope, name).getRunning() > 0) {
      return Refusal.CONCURRENCY_REACHED.of(sort, name, 1);
    }
    Limit limit = caps(scope, name);
    if (limit == null) return applied();
    Usage usage = usage(scope, name);
    if (limit.getConcurrency() > 0 && usage.getRunning() >= limit.getConcurrency()) {
      return Refusal.CONCURRENCY_REACHED.of(sort, name, limit.getConcurrency());
    }
    long endMs = windowEndMs(usage, limit);
    if (limit.getRate() > 0
        && endMs > open.nowMs()
        && usage.getGrantedInWindow() >= limit.getRate()) {
      // The window's timer was set by the limit that opened it.
      if (endMs != usage.getWindowEndMs())
        open.timers().add(endMs, Timer.RATE_WINDOW, id(scope, name));
      return Refusal.RATE_REACHED.of(sort, name, limit.getRate(), Instant.ofEpochMilli(endMs));
    }
    return moreRates.admit(limit, usage, sort, name);
  }

  boolean applyTo(Job job) {
    return caps(Scope.KIND, job.getKind()) != null
        || caps(Scope.KEY, job.getKey()) != null
        || isOrdered(job.getKey());
  }

  void leaseStarted(Job job) {
    start(Scope.KIND, job.getKind());
    if (!job.getKey().isEmpty()) start(Scope.KEY, job.getKey());
  }

  void leaseEnded(Job job) {
    end(Scope.KIND, job.getKind());
    if (!job.getKey().isEmpty()) end(Scope.KEY, job.getKey());
  }

  /** Ends the rate window that a timer names, unless a later one has taken its place. */
  public void closeWindow(String subject) {
    open.journal().spend(1, 0);
    List<String> parts = Tuple.split(subject);
    Scope scope = Scope.valueOf(parts.get(0));
    String name = parts.get(1);
    Usage usage = usage(scope, name);
    if (usage.getMoreWindowsCount() > 0) {
      usage = moreRates.withoutEnded(usage);
      save(scope, name, usage.toBuilder());
      freed(scope, name);
    }
    long endMs = windowEndMs(usage, caps(scope, name));
    if (endMs > open.nowMs()) {
      if (open.version().appliesNewPeriodsAtOnce())
        open.timers().add(endMs, Timer.RATE_WINDOW, subject);
      return;
    }
    save(
        scope,
        name,
        usage.toBuilder().clearGrantedInWindow().clearWindowStartMs().clearWindowEndMs());
    freed(scope, name);
  }

  // Leases are counted even where there is no limit, so that one set later holds from the start.
  private void start(Scope scope, String name) {
    Usage.Builder usage = usage(scope, name).toBuilder();
    Limit limit = caps(scope, name);
    if (limit != null && limit.getRate() > 0) {
      if (windowEndMs(usage, limit) <= open.nowMs()) {
        if (open.version().appliesNewPeriodsAtOnce()) usage.setWindowStartMs(open.nowMs());
        usage.setWindowEndMs(open.nowMs() + limit.getPeriodMs()).clearGrantedInWindow();
        open.timers().add(usage.getWindowEndMs(), Timer.RATE_WINDOW, id(scope, name));
      }
      usage.setGrantedInWindow(usage.getGrantedInWindow() + 1);
      moreRates.count(limit, usage, id(scope, name));
    }
    save(scope, name, usage.setRunning(usage.getRunning() + 1));
  }

  private long windowEndMs(UsageOrBuilder usage, @Nullable Limit limit) {
    if (!open.version().appliesNewPeriodsAtOnce()) return usage.getWindowEndMs();
    if (limit == null || limit.getRate() == 0) return 0;
    // A window that opened before log time went back is over.
    if (usage.getWindowStartMs() > open.nowMs()) return 0;
    if (usage.getWindowStartMs() != 0) return usage.getWindowStartMs() + limit.getPeriodMs();
    // Opened before the upgrade. If more is left of it than a period, another limit opened it.
    return usage.getWindowEndMs() - open.nowMs() > limit.getPeriodMs() ? 0 : usage.getWindowEndMs();
  }

  private void end(Scope scope, String name) {
    Usage usage = usage(scope, name);
    save(scope, name, usage.toBuilder().setRunning(usage.getRunning() - 1));
    freed(scope, name);
  }

  private void freed(Scope scope, String name) {
    if (scope == Scope.KIND) {
      ready.wake(name);
    } else {
      ready.unpark(name);
    }
  }

  private @Nullable Limit caps(Scope scope, String name) {
    return rows.limit(scope, name, LimitRules::caps);
  }

  private boolean isOrdered(String key) {
    return rows.ordering(key) != null;
  }

  private Usage usage(Scope scope, String name) {
    Usage usage = cell(scope, name).get();
    return usage == null ? Usage.getDefaultInstance() : usage;
  }

  private void save(Scope scope, String name, Usage.Builder usage) {
    boolean idle =
        usage.getRunning() == 0 && usage.getWindowEndMs() == 0 && usage.getMoreWindowsCount() == 0;
    cell(scope, name).set(idle ? null : usage.build());
  }

  private WriteSet.Cell<Usage> cell(Scope scope, String name) {
    return (scope == Scope.KIND ? ofKinds : ofKeys)
        .computeIfAbsent(name, key -> open.writeSet().cell(Table.USAGE, Tuple.of(id(scope, key))));
  }

  private static String id(Scope scope, String name) {
    return Tuple.join(scope.name(), name);
  }
}
