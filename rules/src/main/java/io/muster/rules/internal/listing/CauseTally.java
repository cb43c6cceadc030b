package io.muster.rules.internal.listing;

import io.muster.proto.FailureCause;
import io.muster.proto.Job;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Adds up failures by cause. They come newest first, so the first of a cause is its example. */
public final class CauseTally {
  private static final int MOST_CAUSES = 1_000;

  private final Map<ErrorCause, FailureCause.Builder> causes = new LinkedHashMap<>();
  private long others;

  public boolean has(ErrorCause cause) {
    return causes.containsKey(cause);
  }

  /** Adds what a page has counted. */
  public void add(FailureCause counted) {
    ErrorCause cause = new ErrorCause(counted.getKind(), counted.getSummary());
    if (counted.getCauseId().isEmpty()) others += counted.getCount();
    else add(cause, counted.getExample(), counted.getCount());
  }

  public void add(ErrorCause cause, Job example, long count) {
    FailureCause.Builder row = causes.get(cause);
    if (row != null) {
      row.setCount(row.getCount() + count);
    } else if (causes.size() == MOST_CAUSES) {
      others += count;
    } else {
      causes.put(
          cause,
          FailureCause.newBuilder()
              .setCauseId(cause.id())
              .setKind(cause.kind())
              .setSummary(cause.summary())
              .setCount(count)
              .setExample(example));
    }
  }

  /** Returns the causes, commonest first. A last row with no id counts those beyond the bound. */
  public List<FailureCause> rows() {
    List<FailureCause> rows = new ArrayList<>();
    causes.values().forEach(row -> rows.add(row.build()));
    rows.sort(Comparator.comparingLong(FailureCause::getCount).reversed());
    if (others > 0) rows.add(FailureCause.newBuilder().setCount(others).build());
    return List.copyOf(rows);
  }
}
