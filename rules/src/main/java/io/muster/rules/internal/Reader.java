package io.muster.rules.internal;

import static io.muster.proto.Reason.NONE;
import static io.muster.rules.internal.step.Outcomes.applied;

import io.muster.proto.Artifact;
import io.muster.proto.Capability.Ability;
import io.muster.proto.Event;
import io.muster.proto.Graph;
import io.muster.proto.GroupRow;
import io.muster.proto.Job;
import io.muster.proto.LeftOutRun;
import io.muster.proto.Member;
import io.muster.proto.Reason;
import io.muster.proto.Schedule;
import io.muster.rules.internal.group.HeldKinds;
import io.muster.rules.internal.group.KeyRights;
import io.muster.rules.internal.roster.RunIds;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** What one key may see of a group, as of one moment. It is immutable. */
public final class Reader {
  private final KeyRights rights;
  private final Predicate<String> joined;
  private final String did;
  private final boolean readsEveryKind;
  private final boolean readsAll;

  Reader(KeyRights rights, Predicate<String> joined, boolean inEveryContext) {
    this.rights = rights;
    this.joined = joined;
    this.did = rights.member().getDid();
    this.readsEveryKind = !rights.permit(Ability.READ, "").denied();
    this.readsAll = readsEveryKind && (rights.isAdmin() || inEveryContext);
  }

  /** Returns the reader for whoever holds the store, and so sees all of it. */
  static Reader ofTheStore() {
    HeldKinds all = new HeldKinds(Capabilities.ALL);
    KeyRights rights = new KeyRights(applied(), Member.getDefaultInstance(), all, List.of(), 0);
    return new Reader(rights, context -> true, true);
  }

  /** Returns why the key may read nothing, or NONE. */
  public Reason refusal() {
    return rights.standing().getReason();
  }

  /** Returns the refusal in words, with the next step. */
  public String refusalDetail() {
    return rights.standing().getDetail();
  }

  /** Returns whether it may have the audit log and snapshots, which hold everything. */
  public boolean mayReadAll() {
    return readsAll;
  }

  public boolean readsEveryKind() {
    return readsEveryKind;
  }

  public boolean mayRead(String kind, String context) {
    return isIn(context) && (readsEveryKind || !rights.permit(Ability.READ, kind).denied());
  }

  public boolean maySee(Job job) {
    return isOwn(job.getScheduler(), job.getContext())
        || isOwn(job.getClaimer(), job.getContext())
        || mayRead(job.getKind(), job.getContext());
  }

  /** A run by hand is the asker's job, but its payload is the schedule's. */
  boolean maySeePayload(Job job) {
    return !RunIds.isByHand(job)
        || job.getClaimer().equals(did)
        || mayRead(job.getKind(), job.getContext());
  }

  public boolean maySee(Graph graph) {
    return isOwn(graph.getScheduler(), graph.getContext())
        || graph.getKindsList().stream().allMatch(kind -> mayRead(kind, graph.getContext()));
  }

  public boolean maySee(Artifact artifact) {
    return isOwn(artifact.getAuthor(), artifact.getContext())
        || mayRead(artifact.getKind(), artifact.getContext());
  }

  public boolean maySee(LeftOutRun run) {
    return isOwn(run.getAuthor(), run.getContext()) || mayRead(run.getKind(), run.getContext());
  }

  public boolean maySee(GroupRow row) {
    if (!row.hasSchedule()) return refusal() == NONE;
    Schedule schedule = row.getSchedule();
    return isOwn(schedule.getAuthor(), schedule.getContext())
        || mayRead(schedule.getKind(), schedule.getContext());
  }

  /** Returns the event without its link and without what the key may not see, if any is left. */
  public Optional<Event> filter(Event event) {
    return refusal() == NONE ? new EventFilter(this, event).visible() : Optional.empty();
  }

  /** Returns when a delegation next starts or ends, after which this picture is out of date. */
  public long validUntilMs() {
    return rights.validUntilMs();
  }

  String did() {
    return did;
  }

  /** An op may act on any kind in any context, so another key's take the right to read all. */
  boolean maySeeOpsOf(String author) {
    return readsAll || author.equals(did);
  }

  boolean holds(Job job) {
    return job.getState() == Job.State.CLAIMED && job.getClaimer().equals(did);
  }

  /** Returns whether it sees a task's graph, whatever other kinds that has. */
  boolean surelySeesGraphOf(Job task) {
    return isOwn(task.getScheduler(), task.getContext())
        || (readsEveryKind && isIn(task.getContext()));
  }

  /** A skipped task's error names the task that failed, which may be of any kind. */
  static Job withoutOtherTasks(Job task) {
    if (task.getState() != Job.State.SKIPPED || task.getGraphId().isEmpty()) return task;
    return task.toBuilder().setError("an earlier task did not succeed").build();
  }

  boolean isIn(String context) {
    return context.isEmpty() || joined.test(context);
  }

  private boolean isOwn(String key, String context) {
    return key.equals(did) && isIn(context) && refusal() == NONE;
  }
}
