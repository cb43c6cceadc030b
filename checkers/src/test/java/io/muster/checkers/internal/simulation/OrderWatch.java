package io.muster.checkers.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.proto.Change;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Limit;
import io.muster.rules.internal.roster.Jobs;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * What ordered keys, unique names and debounce names promise, worked out from the changes alone.
 */
final class OrderWatch {
  /** The jobs that have not ended or that hold their key. */
  private final Map<String, Job> open = new HashMap<>();

  /**
   * When each was scheduled, and the earliest place that it may have from jobs that it replaced.
   */
  private final Map<String, Long> orders = new HashMap<>();

  private final Map<String, Long> earliest = new HashMap<>();
  private final Set<String> orderedKeys = new HashSet<>();

  /** The jobs whose keys have been ordered ever since they were scheduled. */
  private final Set<String> promised = new HashSet<>();

  private final Map<String, Job> replacedBy = new HashMap<>();
  private long nextOrder;

  void hear(Change change) {
    if (change.getGroupRow().getLimit().getScope() == Limit.Scope.KEY)
      note(change.getGroupRow().getLimit(), true);
    if (change.getGroupRowRemoved().getLimit().getScope() == Limit.Scope.KEY)
      note(change.getGroupRowRemoved().getLimit(), false);
    if (!change.hasJob()) return;
    Job job = change.getJob().getJob();
    String id = job.getJobId();
    if (!job.getReplacedBy().isEmpty()) replacedBy.put(job.getReplacedBy(), job);
    Job replaced = replacedBy.remove(id);
    if (change.getJob().getCause() == JobChange.Cause.SCHEDULED) {
      boolean inherits = replaced != null && replaced.getKey().equals(job.getKey());
      earliest.put(id, inherits ? earliest.get(replaced.getJobId()) : nextOrder);
      orders.put(id, nextOrder++);
      if (isOrdered(job)) promised.add(id);
      else promised.remove(id);
    }
    if (Jobs.isFinished(job) && !job.getHoldsKey()) {
      open.remove(id);
      return;
    }
    open.put(id, job);
    boolean granted = change.getJob().getCause() == JobChange.Cause.GRANTED;
    if (granted && isOrdered(job)) {
      assertThat(others(job).filter(it -> it.getKey().equals(job.getKey())))
          .as("beside %s", id)
          .noneMatch(it -> it.getState() == Job.State.CLAIMED);
      assertThat(aheadOf(job).filter(it -> orders.get(it.getJobId()) < earliest.get(id)))
          .as("ahead of %s", id)
          .noneMatch(it -> promised.contains(it.getJobId()));
    }
    List<Job> namesakes = namesakesOf(job).toList();
    assertThat(namesakes)
        .as("named as %s", id)
        .hasSizeLessThanOrEqualTo(job.getUnique().isEmpty() ? 1 : 0);
    if (granted) assertThat(namesakes).allMatch(it -> it.getState() == Job.State.PENDING);
  }

  /** No job waits in line for nothing, and none holds a key that is not ordered. */
  void checkLines() {
    for (Job job : open.values()) {
      if (job.getHoldsKey())
        assertThat(isOrdered(job)).as("%s holds its key", job.getJobId()).isTrue();
      if (job.getHold() != Job.Hold.IN_LINE) continue;
      assertThat(Stream.concat(aheadOf(job), namesakesOf(job)))
          .as("what %s waits for", job.getJobId())
          .isNotEmpty();
    }
  }

  private void note(Limit limit, boolean set) {
    if (set && limit.getOrdered()) orderedKeys.add(limit.getName());
    else orderedKeys.remove(limit.getName());
    promised.removeIf(id -> !open.containsKey(id) || !isOrdered(open.get(id)));
  }

  private boolean isOrdered(Job job) {
    return !job.getKey().isEmpty()
        && (orderedKeys.contains("*") || orderedKeys.contains(job.getKey()));
  }

  private Stream<Job> aheadOf(Job job) {
    return others(job)
        .filter(
            it ->
                isOrdered(it)
                    && it.getKey().equals(job.getKey())
                    && it.getContext().equals(job.getContext()))
        .filter(it -> earliest.get(it.getJobId()) < orders.get(job.getJobId()));
  }

  private Stream<Job> namesakesOf(Job job) {
    if (Jobs.isFinished(job) || (job.getUnique() + job.getDebounce()).isEmpty())
      return Stream.empty();
    return others(job)
        .filter(
            it ->
                !Jobs.isFinished(it)
                    && it.getUnique().equals(job.getUnique())
                    && it.getDebounce().equals(job.getDebounce()));
  }

  private Stream<Job> others(Job job) {
    return open.values().stream().filter(it -> !it.getJobId().equals(job.getJobId()));
  }
}
