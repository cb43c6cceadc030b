package io.muster.rules.internal;

import static io.muster.proto.Reason.NONE;

import io.muster.proto.Artifact;
import io.muster.proto.Capability.Ability;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Graph;
import io.muster.proto.GroupRow;
import io.muster.proto.Job;
import io.muster.proto.LeftOutRun;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.proto.Schedule;
import io.muster.rules.internal.group.KeyRights;
import java.util.Optional;
import java.util.Set;

/** What one key may see of a group, as of one moment. It is immutable. */
public final class Reader {
  private final KeyRights rights;
  private final Set<String> contexts;
  private final String did;
  private final boolean readsEveryKind;
  private final boolean readsAll;

  Reader(KeyRights rights, Set<String> contexts, boolean inEveryContext) {
    this.rights = rights;
    this.contexts = contexts;
    this.did = rights.member().getDid();
    this.readsEveryKind = !rights.permit(Ability.READ, "").denied();
    this.readsAll = readsEveryKind && (rights.isAdmin() || inEveryContext);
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

  public boolean mayRead(String kind, String context) {
    return isIn(context) && (readsEveryKind || !rights.permit(Ability.READ, kind).denied());
  }

  public boolean maySee(Job job) {
    return isOwn(job.getScheduler(), job.getContext())
        || isOwn(job.getClaimer(), job.getContext())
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

  public boolean maySee(GroupRow row) {
    if (!row.hasSchedule()) return refusal() == NONE;
    Schedule schedule = row.getSchedule();
    return isOwn(schedule.getAuthor(), schedule.getContext())
        || mayRead(schedule.getKind(), schedule.getContext());
  }

  /** Returns the event without its link and without what the key may not see, if any is left. */
  public Optional<Event> filter(Event event) {
    if (refusal() != NONE) return Optional.empty();
    Event.Builder visible = event.toBuilder().clearLink().clearChanges().clearReceipts();
    for (Change change : event.getChangesList()) {
      if (maySee(change)) visible.addChanges(change);
    }
    for (Receipt receipt : event.getReceiptsList()) {
      if (readsAll || receipt.getAuthor().equals(did)) {
        visible.addReceipts(receipt);
      } else if (readsEveryKind) {
        // A detail may name a job in a context that this key has not joined.
        visible.addReceipts(
            receipt.toBuilder().clearDetail().clearCode().clearValues().clearOutcomes());
      }
    }
    boolean empty = visible.getChangesCount() + visible.getReceiptsCount() == 0;
    return empty && !event.hasHeartbeat() ? Optional.empty() : Optional.of(visible.build());
  }

  /** Returns when a delegation next starts or ends, after which this picture is out of date. */
  public long validUntilMs() {
    return rights.validUntilMs();
  }

  private boolean maySee(Change change) {
    return switch (change.getChangeCase()) {
      case JOB ->
          maySee(change.getJob().getJob()) || change.getJob().getFormerClaimer().equals(did);
      case CLAIM_ENDED -> readsEveryKind || change.getClaimEnded().getClaimer().equals(did);
      case MISSING_PARENT -> true;
      case GRAPH -> maySee(change.getGraph());
      case ARTIFACT -> maySee(change.getArtifact());
      case DERIVATION -> readsEveryKind || change.getDerivation().getCoordinator().equals(did);
      case GROUP_ROW -> maySee(change.getGroupRow());
      case GROUP_ROW_REMOVED -> maySee(change.getGroupRowRemoved());
      case LEFT_OUT_RUN -> {
        LeftOutRun run = change.getLeftOutRun();
        yield isOwn(run.getAuthor(), run.getContext()) || mayRead(run.getKind(), run.getContext());
      }
      case CHANGE_NOT_SET -> false;
    };
  }

  private boolean isOwn(String key, String context) {
    return key.equals(did) && isIn(context) && refusal() == NONE;
  }

  private boolean isIn(String context) {
    return context.isEmpty() || contexts.contains(context);
  }
}
