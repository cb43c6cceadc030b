package io.muster.server.internal.early;

import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Receipt;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.roster.Jobs;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/**
 * Sorts one step's changes and receipts by the key that they concern, in one pass however many keys
 * follow the group. A scheduler hears that its job began and ended. A holder hears of its grant,
 * and of an end that it did not ask for.
 */
final class OwnEvents {
  private final Event header;
  private final Set<String> following;
  private final Map<String, Event.Builder> byKey = new HashMap<>();

  private OwnEvents(Step step, Set<String> following) {
    Event first = step.events().get(0).event();
    this.header = first.toBuilder().clearLink().clearChanges().clearReceipts().build();
    this.following = following;
  }

  /** Returns an event for each of these keys that the step concerns. Rights are not yet applied. */
  static Map<String, Event.Builder> of(Step step, Set<String> following) {
    OwnEvents sorted = new OwnEvents(step, following);
    for (Step.Emitted part : step.events()) {
      part.event().getChangesList().forEach(sorted::add);
      part.event().getReceiptsList().forEach(sorted::add);
    }
    return sorted.byKey;
  }

  private void add(Receipt receipt) {
    if (following.contains(receipt.getAuthor())) eventOf(receipt.getAuthor()).addReceipts(receipt);
  }

  private void add(Change change) {
    switch (change.getChangeCase()) {
      case JOB -> add(change, change.getJob());
      case CLAIM_ENDED -> add(change.getClaimEnded().getClaimer(), change);
      case GRAPH -> add(change.getGraph().getScheduler(), change);
      // Any of them may be the one who holds it.
      case MISSING_PARENT -> following.forEach(did -> add(did, change));
      case ARTIFACT, DERIVATION, GROUP_ROW, GROUP_ROW_REMOVED, LEFT_OUT_RUN, CHANGE_NOT_SET -> {}
    }
  }

  private void add(Change change, JobChange how) {
    Job job = how.getJob();
    boolean forScheduler = how.getCause() == JobChange.Cause.SCHEDULED || Jobs.isFinished(job);
    if (forScheduler) add(job.getScheduler(), change);
    boolean askedFor =
        switch (how.getCause()) {
          case RENEWED, PROGRESSED, COMPLETED -> true;
          default -> false;
        };
    String holder = job.getClaimer().isEmpty() ? how.getFormerClaimer() : job.getClaimer();
    if (!askedFor && !(forScheduler && holder.equals(job.getScheduler()))) add(holder, change);
  }

  private void add(String did, Change change) {
    if (following.contains(did)) eventOf(did).addChanges(change);
  }

  private Event.Builder eventOf(String did) {
    return byKey.computeIfAbsent(did, key -> header.toBuilder());
  }
}
