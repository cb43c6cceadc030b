package io.muster.checkers.internal;

import com.google.protobuf.Message;
import io.muster.proto.Artifact;
import io.muster.proto.BufferedOp;
import io.muster.proto.CacheEntry;
import io.muster.proto.Capability.Ability;
import io.muster.proto.ClaimEnded;
import io.muster.proto.Derivation;
import io.muster.proto.Event;
import io.muster.proto.Graph;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.KindCounts;
import io.muster.proto.LeftOutRun;
import io.muster.proto.Link;
import io.muster.proto.Receipt;
import io.muster.proto.Schedule;
import io.muster.proto.TaskRow;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** What one key may be shown: the table under "Reads" in docs/security.md. */
final class Visibility {
  private static final Pattern NAMED_TASK = Pattern.compile("task \"([^\"]*)\"");

  private final String did;
  private final GroupModel group;
  private final AuthorityModel authority;
  private final RosterModel roster;

  Visibility(String did, GroupModel group, AuthorityModel authority, RosterModel roster) {
    this.did = did;
    this.group = group;
    this.authority = authority;
    this.roster = roster;
  }

  /** Returns the first part of an event or an answer, at any depth, that the key may not see. */
  Optional<Message> hiddenPart(Message message) {
    if (!group.hasStanding(did) || !maySee(message)) return Optional.of(message);
    for (Object field : withoutExemptParts(message).getAllFields().values()) {
      for (Object value : field instanceof List<?> list ? list : List.of(field)) {
        Optional<Message> hidden =
            value instanceof Message part ? hiddenPart(part) : Optional.empty();
        if (hidden.isPresent()) return hidden;
      }
    }
    return Optional.empty();
  }

  /** Returns whether the key may be told this of a job. */
  boolean mayBeTold(String jobId, String explanation) {
    Job job = roster.jobs.get(jobId);
    return job != null && seesJob(job) && namesOnlyVisibleTasks(job, explanation);
  }

  private boolean maySee(Message part) {
    if (part instanceof Job job)
      return seesJob(job) && mayHavePayload(job) && namesOnlyVisibleTasks(job, job.getError());
    if (part instanceof JobChange change) return mayHaveInput(change);
    if (part instanceof Graph graph) return seesGraph(graph.getGraphId());
    if (part instanceof TaskRow task) return mayHavePlace(task);
    if (part instanceof Artifact it)
      return ownsOrReads(it.getAuthor(), it.getKind(), it.getContext());
    if (part instanceof Schedule it)
      return ownsOrReads(it.getAuthor(), it.getKind(), it.getContext());
    if (part instanceof LeftOutRun it)
      return ownsOrReads(it.getAuthor(), it.getKind(), it.getContext());
    if (part instanceof KindCounts counts) return reads(counts.getKind(), counts.getContext());
    if (part instanceof CacheEntry entry) return reads(entry.getKind(), entry.getContext());
    if (part instanceof Derivation it) return ownsOrReads(it.getCoordinator(), "", "");
    if (part instanceof BufferedOp op) return seesOpsOf(op.getAuthor());
    if (part instanceof ClaimEnded claim) return seesOpsOf(claim.getClaimer());
    if (part instanceof Receipt receipt) {
      return seesOpsOf(receipt.getAuthor())
          || (reads("", "") && receipt.getStatus() == Receipt.Status.APPLIED);
    }
    if (part instanceof Event event) {
      return event.getAuthor().isEmpty()
          || seesOpsOf(event.getAuthor())
          || event.getChangesCount() > 0;
    }
    return !(part instanceof Link);
  }

  /** A key hears that it lost a job, and a task's holder gets the results of earlier tasks. */
  private Message withoutExemptParts(Message part) {
    if (part instanceof JobChange change && change.getFormerClaimer().equals(did)) {
      return change.toBuilder().clearJob().build();
    }
    if (part instanceof TaskRow task && roster.holdsATaskOf(did, task.getJob().getGraphId())) {
      return task.toBuilder().clearJob().build();
    }
    return part;
  }

  private boolean mayHavePayload(Job job) {
    return job.getPayload().isEmpty()
        || !Subject.isRunByHand(job)
        || ownsOrReads(job.getClaimer(), job.getKind(), job.getContext());
  }

  private boolean mayHaveInput(JobChange change) {
    Job job = change.getJob();
    return change.getGraphInput().isEmpty()
        || job.getClaimer().equals(did)
        || seesGraph(job.getGraphId());
  }

  private boolean mayHavePlace(TaskRow task) {
    boolean placed = task.getRank() + task.getDepth() + task.getParentRanksCount() > 0;
    return !placed || seesGraph(task.getJob().getGraphId());
  }

  private boolean namesOnlyVisibleTasks(Job job, String text) {
    return job.getGraphId().isEmpty()
        || NAMED_TASK
            .matcher(text)
            .results()
            .map(named -> roster.jobs.get(job.getGraphId() + "/" + named.group(1)))
            .allMatch(task -> task == null || seesJob(task));
  }

  private boolean seesJob(Job job) {
    return ownsOrReads(job.getScheduler(), job.getKind(), job.getContext())
        || ownsOrReads(job.getClaimer(), job.getKind(), job.getContext());
  }

  private boolean seesGraph(String graphId) {
    Graph graph = roster.graphs.get(graphId);
    return graph != null
        && graph.getKindsList().stream()
            .allMatch(kind -> ownsOrReads(graph.getScheduler(), kind, graph.getContext()));
  }

  private boolean seesOpsOf(String author) {
    return author.equals(did)
        || (reads("", "") && (group.isAdmin(did) || group.isInEveryContext(did)));
  }

  private boolean ownsOrReads(String maker, String kind, String context) {
    return (maker.equals(did) && group.isIn(did, context)) || reads(kind, context);
  }

  private boolean reads(String kind, String context) {
    return authority.may(did, Ability.READ, kind, context);
  }
}
