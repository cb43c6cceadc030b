package io.muster.processors.internal.output;

import io.muster.proto.Job;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.state.Head;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The roster rows that a partition has changed and not yet published. Nobody can read a row before
 * its transaction commits, so a job that changes several times in one is published once.
 */
public final class RosterRows {
  private static final int MOST_ROWS = 20_000;
  private static final int MOST_ERROR_CHARS = 4 << 20;

  /** What some steps in a row did to one group's roster. */
  public static final class Changes {
    private final String groupId;
    private final long sequenceBefore;
    private Head head;

    /** A query takes the table to have caught up once it shows the job that changed last. */
    private final Map<String, Row> inOrderOfLastChange = new LinkedHashMap<>(16, 0.75f, true);

    private Changes(String groupId, Head first) {
      this.groupId = groupId;
      this.sequenceBefore = first.getSequence() - 1;
      this.head = first;
    }

    public String groupId() {
      return groupId;
    }

    public long sequenceBefore() {
      return sequenceBefore;
    }

    public Head head() {
      return head;
    }

    public Iterable<Row> rows() {
      return inOrderOfLastChange.values();
    }
  }

  /** One job's row as it was last published and as it is now. Null stands for no row. */
  public static final class Row {
    private final String jobId;
    private final @Nullable Job before;
    private @Nullable Job after;
    private OptionalLong evictedOrder = OptionalLong.empty();
    private long order;
    private long timeMs;

    private Row(String jobId, @Nullable Job before) {
      this.jobId = jobId;
      this.before = before;
    }

    public String jobId() {
      return jobId;
    }

    public @Nullable Job before() {
      return before;
    }

    public @Nullable Job after() {
      return after;
    }

    /** Returns the order of the first job with this id that retention has removed since. */
    public OptionalLong evictedOrder() {
      return evictedOrder;
    }

    /** Returns the place in the order of scheduling of the job as it is now. */
    public long order() {
      return order;
    }

    long timeMs() {
      return timeMs;
    }
  }

  private final Map<String, Changes> byGroup = new LinkedHashMap<>();
  private int count;
  private long errorChars;

  public void add(String groupId, Step step) {
    if (!step.isEntry() && step.jobs().isEmpty()) return;
    Changes changes = byGroup.computeIfAbsent(groupId, id -> new Changes(id, step.head()));
    changes.head = step.head();
    Map<String, Row> rows = changes.inOrderOfLastChange;
    // Evictions go first, since one step can evict a job and schedule its id afresh.
    for (String jobId : step.evictedJobs()) set(rows, jobId, null, 0, step);
    for (int at = 0; at < step.jobs().size(); at++) {
      Job job = step.jobs().get(at);
      set(rows, job.getJobId(), job, step.jobOrders().get(at), step);
    }
  }

  /** The error is the one field of a row that can be large. */
  public boolean isFull() {
    return count > MOST_ROWS || errorChars > MOST_ERROR_CHARS;
  }

  /** Hands over each group's changes, and forgets them. */
  public void drain(Consumer<Changes> taker) {
    byGroup.values().forEach(taker);
    byGroup.clear();
    count = 0;
    errorChars = 0;
  }

  private void set(
      Map<String, Row> rows, String jobId, @Nullable Job after, long order, Step step) {
    Row row = rows.get(jobId);
    if (row == null) {
      row = new Row(jobId, step.jobsBefore().get(jobId));
      rows.put(jobId, row);
      count++;
    }
    if (after == null && row.evictedOrder.isEmpty()) {
      row.evictedOrder = OptionalLong.of(Objects.requireNonNull(step.evictedOrders().get(jobId)));
    }
    row.after = after;
    row.order = order;
    row.timeMs = step.head().getLogTimeMs();
    if (after != null) errorChars += after.getError().length();
  }
}
