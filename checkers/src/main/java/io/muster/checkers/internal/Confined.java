package io.muster.checkers.internal;

import static io.muster.ops.internal.text.Text.quoted;

import com.google.protobuf.Message;
import io.muster.proto.Action;
import io.muster.proto.Action.ActionCase;
import io.muster.proto.Artifact;
import io.muster.proto.CacheEntry;
import io.muster.proto.Change;
import io.muster.proto.GroupRow;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.JobChange.Cause;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Nothing outside a key's rights changes by its doing, or is shown to it. {@link Authentic} asks
 * whether each action was allowed. This asks whether each change has such an action behind it, and
 * whether each answer keeps to what its reader may know.
 */
final class Confined extends ModelChecker {
  /** The cache entry that a job left. */
  private record CacheWrite(String jobId, long atMs) {}

  private final RosterModel roster = new RosterModel();
  private final Secrecy secrecy = new Secrecy(group, authority, roster);
  private final Deeds deeds = new Deeds(group, authority);
  private final Set<String> delegates = new HashSet<>();
  private final Set<String> leasesOfVersion1 = new HashSet<>();

  /** The cache entries that keys wrote against a route, and whether that was in version 1. */
  private final Map<CacheWrite, Boolean> offRoute = new HashMap<>();

  /** For each member its refused ops, and whether version 1 may have forgotten each too soon. */
  private final Map<String, Map<String, Boolean>> refusedOps = new HashMap<>();

  /** The keys that have held each job during the present entry. */
  private final Map<String, Set<String>> holders = new HashMap<>();

  Confined(String groupId, Reporter reporter) {
    super(groupId, reporter);
  }

  @Override
  public void entry(Entry entry) {
    deeds.clear();
    holders.clear();
    super.entry(entry);
    checkRows(entry);
    checkLeases(entry);
    entry.receipts().forEach(receipt -> checkRefusalLasts(entry, receipt));
  }

  @Override
  void examine(Entry entry) {
    if (entry.goesBackInTime()) deeds.noteThatTimeWentBack();
    for (Change change : entry.changes()) {
      if (change.hasJob()) examine(entry, change.getJob(), roster.learn(change.getJob().getJob()));
      if (change.hasGraph()) roster.graphs.put(change.getGraph().getGraphId(), change.getGraph());
      if (change.hasArtifact()) {
        Artifact artifact = change.getArtifact();
        demand(
            () ->
                deeds
                    .authors(ActionCase.CREATE_ARTIFACT, artifact.getSourceJob())
                    .contains(artifact.getAuthor()),
            () -> "artifact " + quoted(artifact.getArtifactId()) + " has no action behind it");
      }
      if (change.hasDerivation() && !change.getDerivation().getLate()) {
        demand(
            entry,
            Hole.LATE_DERIVATION_UNMARKED,
            () -> group.coordinator().equals(change.getDerivation().getCoordinator()),
            () -> "a replaced coordinator's derivation is not marked as late");
      }
    }
  }

  @Override
  void judge(Entry entry, Entry.Arrival arrival, Entry.Verdict verdict) {
    Action action = verdict.action();
    String did = arrival.op().author();
    boolean applied = verdict.reason() == Reason.NONE;
    if (applied && action.hasJoin()) delegates.add(did);
    Subject subject = Subject.of(action).orElse(null);
    if (subject == null) return;
    if (applied && authority.permits(arrival, action)) {
      deeds.add(did, action.getActionCase(), subject.id());
    }
    Job job = roster.jobs.get(subject.id());
    if (applied && action.hasCompleteJob() && job != null && !group.admits(job.getKind(), did)) {
      offRoute.put(new CacheWrite(subject.id(), entry.logTimeMs()), entry.inVersion1());
    }
    if (arrival.byService()) return;
    boolean heldIt =
        subject.sort() == Subject.Sort.JOB
            && holders.getOrDefault(subject.id(), Set.of()).contains(did);
    secrecy
        .leak(did, subject, verdict, heldIt)
        .ifPresent(
            leak ->
                reporter.brokenUnless(entry.inVersion1(), Hole.HIDDEN_THING_ANSWERED_FOR, leak));
  }

  @Override
  public void shown(String did, long nowMs, Message answer) {
    visibility(did, nowMs)
        .hiddenPart(answer)
        .ifPresent(
            part ->
                reporter.broken(
                    "%s was shown a hidden %s, in %s: %s"
                        .formatted(
                            did,
                            part.getDescriptorForType().getName(),
                            answer.getDescriptorForType().getName(),
                            part)));
    if (answer instanceof CacheEntry cached) {
      Boolean inVersion1 =
          offRoute.get(new CacheWrite(cached.getSourceJob(), cached.getCreatedAtMs()));
      if (inVersion1 == null) return;
      reporter.brokenUnless(
          inVersion1,
          Hole.ROUTE_OUTSTAYED,
          did + " was given a result that was cached against a route");
    }
  }

  @Override
  public void explained(String did, long nowMs, String jobId, String explanation) {
    if (visibility(did, nowMs).mayBeTold(jobId, explanation)) return;
    reporter.broken(
        "%s was told something hidden of job %s: %s".formatted(did, quoted(jobId), explanation));
  }

  private Visibility visibility(String did, long nowMs) {
    group.delegations.advanceTo(nowMs);
    return new Visibility(did, group, authority, roster);
  }

  private void examine(Entry entry, JobChange change, Job before) {
    Job job = change.getJob();
    String id = job.getJobId();
    holders.computeIfAbsent(id, key -> new HashSet<>()).add(before.getClaimer());
    demand(
        () -> deeds.explain(change, before, entry.logTimeMs()),
        () -> describe(change) + " with no action that could do so");
    switch (change.getCause()) {
      case SCHEDULED ->
          demand(
              entry,
              Hole.RUN_ID_TAKEN,
              () -> !job.getScheduleId().isEmpty() || !isRunId(id),
              () -> describe(change) + " under the id of a schedule's run");
      case GRANTED, RENEWED -> {
        if (entry.inVersion1()) leasesOfVersion1.add(id);
        else leasesOfVersion1.remove(id);
      }
      case COMPLETED, FAILED, PROGRESSED ->
          demand(
              entry,
              Hole.ROUTE_OUTSTAYED,
              () ->
                  entry.logTimeMs() <= before.getLeaseDeadlineMs()
                      || group.admits(job.getKind(), before.getClaimer()),
              () -> describe(change) + " after its lease, against a route");
      default -> {}
    }
  }

  /** The rows that an entry leaves behind must be those that its applied actions lead to. */
  private void checkRows(Entry entry) {
    Map<Object, Change> latest = new LinkedHashMap<>();
    for (Change change : entry.changes()) {
      if (change.hasGroupRow()) latest.put(nameOf(change.getGroupRow()), change);
      if (!change.hasGroupRowRemoved()) continue;
      GroupRow removed = change.getGroupRowRemoved();
      latest.put(nameOf(removed), change);
      if (removed.hasMember()) refusedOps.remove(removed.getMember().getDid());
    }
    for (Change change : latest.values()) {
      boolean put = change.hasGroupRow();
      GroupRow row = put ? change.getGroupRow() : change.getGroupRowRemoved();
      boolean mayGo =
          !row.hasDelegation() || row.getDelegation().getExpiresMs() < entry.logTimeMs();
      if (put ? group.has(row) : !group.has(row) && mayGo) continue;
      reporter.broken(
          "a row was %s with no action that could do so: %s"
              .formatted(put ? "written" : "removed", row));
    }
  }

  /** A lease ends with the right that it rests on. Releasing many may take several entries. */
  private void checkLeases(Entry entry) {
    if (entry.jobChanges().stream().anyMatch(it -> it.getCause() == Cause.RELEASED)) return;
    for (Job job : roster.held()) {
      if (job.getLeaseDeadlineMs() <= entry.logTimeMs() || authority.mayHold(job)) continue;
      reporter.brokenUnless(
          leasesOfVersion1.contains(job.getJobId()) && delegates.contains(job.getClaimer()),
          Hole.DELEGATION_OUTLASTED,
          "%s still holds job %s without the right to"
              .formatted(job.getClaimer(), quoted(job.getJobId())));
    }
  }

  /** Whoever kept a member's refused op must not be able to have it judged again. */
  private void checkRefusalLasts(Entry entry, Receipt receipt) {
    if (!group.isMember(receipt.getAuthor())) return;
    String id = receipt.getOpId();
    Map<String, Boolean> refused =
        refusedOps.computeIfAbsent(receipt.getAuthor(), did -> new HashMap<>());
    if (receipt.getStatus() == Receipt.Status.REJECTED) {
      boolean remembered =
          receipt.getReason() != Reason.BUFFER_TIMEOUT
              && receipt.getReason() != Reason.UNKNOWN_GROUP;
      if (remembered) refused.put(id, entry.mayForgetEarly(id));
      return;
    }
    Boolean forgottenEarly = refused.remove(id);
    if (forgottenEarly == null) return;
    reporter.brokenUnless(
        forgottenEarly, Hole.FORGOTTEN_OP_APPLIED, "op " + id + " was refused, and taken later");
  }

  private static boolean isRunId(String jobId) {
    int at = jobId.lastIndexOf('@');
    if (at <= 0) return false;
    String time = jobId.substring(at + 1);
    try {
      Instant second = Instant.parse(time).truncatedTo(ChronoUnit.SECONDS);
      return Character.isDigit(time.charAt(0)) && second.toString().equals(time);
    } catch (DateTimeParseException e) {
      return false;
    }
  }

  private static Object nameOf(GroupRow row) {
    Object name =
        switch (row.getRowCase()) {
          case MEMBER -> row.getMember().getDid();
          case CONTEXT -> row.getContext().getName();
          case CONTEXT_MEMBER -> row.getContextMember();
          case DELEGATION -> row.getDelegation().getDelegationId();
          case ROUTE -> row.getRoute().getKind();
          case PAUSE -> row.getPause().getKind();
          case LIMIT -> GroupModel.nameOf(row.getLimit());
          case SCHEDULE -> row.getSchedule().getScheduleId();
          case KEY_LISTING -> row.getKeyListing().getDid();
          case GROUP, ROW_NOT_SET -> "";
        };
    return List.of(row.getRowCase(), name);
  }
}
