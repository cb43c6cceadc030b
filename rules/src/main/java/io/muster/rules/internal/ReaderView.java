package io.muster.rules.internal;

import io.muster.proto.Artifact;
import io.muster.proto.CacheEntry;
import io.muster.proto.Graph;
import io.muster.proto.GroupState;
import io.muster.proto.Job;
import io.muster.proto.Receipt;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.util.Optional;

/** A {@link GroupView} as one reader sees it. What is hidden from that reader is absent. */
public final class ReaderView {
  private final GroupView view;
  private final GroupRules rules;
  private final Reader reader;

  ReaderView(GroupView view, GroupRules rules, Reader reader) {
    this.view = view;
    this.rules = rules;
    this.reader = reader;
  }

  public Listings listings() {
    return new Listings(rules, reader);
  }

  public Optional<GroupState> state(long nowMs) {
    if (reader.mayReadAll()) return view.state(nowMs);
    long own = rules.buffer.waitingOps(reader.did());
    return view.state(nowMs).map(state -> state.toBuilder().setBufferedOps(own).build());
  }

  public boolean hasJob(String jobId) {
    return view.jobRow(jobId).filter(reader::maySee).isPresent();
  }

  /** Returns a job with its payload and result. */
  public Optional<Job> job(String jobId) {
    return hasJob(jobId) ? view.job(jobId).map(this::shown) : Optional.empty();
  }

  /** Returns a job that the reader may see, without the parts that it may not. */
  public Job shown(Job job) {
    if (!reader.maySeePayload(job)) return job.toBuilder().clearPayload().build();
    boolean whole = job.getState() != Job.State.SKIPPED || seesGraphOf(job);
    return whole ? job : Reader.withoutOtherTasks(job);
  }

  public Optional<String> explain(String jobId, long nowMs) {
    return Optional.ofNullable(rules.roster.jobs().find(jobId))
        .filter(record -> reader.maySee(record.getJob()))
        .map(record -> record.toBuilder().setJob(shown(record.getJob())).build())
        .map(record -> new Explanation(rules, record, reader).at(nowMs));
  }

  /** Returns whether another job's unique or debounce name keeps a job from being retried. */
  public boolean isNameTaken(String jobId) {
    return view.jobRow(jobId)
        .filter(job -> reader.mayRead(job.getKind(), job.getContext()))
        .filter(job -> rules.roster.jobs().isNameTaken(rules.roster.jobs().require(jobId)))
        .isPresent();
  }

  public Optional<Graph> graph(String graphId) {
    return view.graph(graphId).filter(reader::maySee);
  }

  public Optional<Artifact> artifact(String artifactId) {
    return view.artifact(artifactId).filter(reader::maySee);
  }

  public Optional<CacheEntry> cacheEntry(String kind, String context, String cacheKey) {
    return reader.mayRead(kind, context)
        ? view.cacheEntry(kind, context, cacheKey)
        : Optional.empty();
  }

  public Optional<Receipt> receipt(String opId) {
    return view.receipt(opId).filter(receipt -> reader.maySeeOpsOf(receipt.getAuthor()));
  }

  /** A worker's health sums up all its jobs, so it takes the right to see any that it may hold. */
  public boolean maySeeWorker(String did) {
    if (reader.maySeeOpsOf(did)) return view.isMember(did);
    if (!reader.readsEveryKind() || !view.isMember(did)) return false;
    byte[] prefix = Tuple.of(RowNames.contextsOf(did));
    for (Index.Entry joined : rules.open.index(Table.ROW_NAMES).withPrefix(prefix)) {
      if (!reader.isIn(Tuple.text(joined.key(), prefix.length))) return false;
    }
    return true;
  }

  private boolean seesGraphOf(Job task) {
    return reader.surelySeesGraphOf(task) || graph(task.getGraphId()).isPresent();
  }
}
