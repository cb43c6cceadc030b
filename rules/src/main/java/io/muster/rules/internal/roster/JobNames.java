package io.muster.rules.internal.roster;

import io.muster.proto.JobOrBuilder;
import io.muster.rules.internal.state.NamedJobs;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;

/** Which unfinished jobs have each unique or debounce name, within a kind and context. */
final class JobNames {
  private final WriteSet writeSet;

  JobNames(WriteSet writeSet) {
    this.writeSet = writeSet;
  }

  static boolean isNamed(JobOrBuilder job) {
    return !job.getUnique().isEmpty() || !job.getDebounce().isEmpty();
  }

  /** Returns the jobs that have the same name as one. */
  NamedJobs of(JobOrBuilder job) {
    NamedJobs named = isNamed(job) ? writeSet.get(Table.NAMED_JOBS, key(job)) : null;
    return named == null ? NamedJobs.getDefaultInstance() : named;
  }

  /** Returns the id of the latest of those jobs, or the empty string. */
  String latest(JobOrBuilder job) {
    NamedJobs named = of(job);
    return named.getNext().isEmpty() ? named.getCurrent() : named.getNext();
  }

  /** Call it when a job comes to be unfinished. */
  void take(JobOrBuilder job) {
    NamedJobs.Builder named = of(job).toBuilder();
    if (named.getCurrent().isEmpty()) named.setCurrent(job.getJobId());
    else named.setNext(job.getJobId());
    writeSet.set(Table.NAMED_JOBS, key(job), named.build());
  }

  /** Call it when a job finishes. */
  void free(JobOrBuilder job) {
    NamedJobs named = of(job);
    String other = named.getCurrent().equals(job.getJobId()) ? named.getNext() : named.getCurrent();
    writeSet.set(
        Table.NAMED_JOBS,
        key(job),
        other.isEmpty() ? null : NamedJobs.newBuilder().setCurrent(other).build());
  }

  private static String key(JobOrBuilder job) {
    return Tuple.join(job.getKind(), job.getContext(), job.getUnique(), job.getDebounce());
  }
}
