package io.muster.server.internal.events;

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
 * Sorts changes and receipts by the key that they concern, in one pass however many keys follow the
 * group. Rights are not yet applied.
 */
public final class OwnEvents {
  private final Event header;
  private final Set<String> following;
  private final Map<String, Event.Builder> byKey = new HashMap<>();

  private OwnEvents(Event event, Set<String> following) {
    this.header = headerOf(event);
    this.following = following;
  }

  public static Event headerOf(Event event) {
    return event.toBuilder().clearLink().clearHeartbeat().clearChanges().clearReceipts().build();
  }

  /**
   * Returns the lean form, for each of these keys that a step concerns. A scheduler hears that its
   * job began and ended. A holder hears of its grant, and of an end that it did not ask for.
   */
  public static Map<String, Event.Builder> lean(Step step, Set<String> following) {
    OwnEvents sorted = new OwnEvents(step.events().get(0).event(), following);
    for (Step.Emitted part : step.events()) {
      part.event().getChangesList().forEach(sorted::addLean);
      part.event().getReceiptsList().forEach(sorted::add);
    }
    return sorted.byKey;
  }

  /** Returns the own view of a committed event, for each of these keys that it concerns. */
  public static Map<String, Event.Builder> whole(Event event, Set<String> following) {
    OwnEvents sorted = new OwnEvents(event, following);
    event.getChangesList().forEach(sorted::addWhole);
    event.getReceiptsList().forEach(sorted::add);
    return sorted.byKey;
  }

  private void add(Receipt receipt) {
    if (following.contains(receipt.getAuthor())) eventOf(receipt.getAuthor()).addReceipts(receipt);
  }

  private void addWhole(Change change) {
    switch (change.getChangeCase()) {
      case JOB -> {
        String scheduler = change.getJob().getJob().getScheduler();
        String claimer = change.getJob().getJob().getClaimer();
        String former = change.getJob().getFormerClaimer();
        add(scheduler, change);
        if (!claimer.equals(scheduler)) add(claimer, change);
        if (!former.equals(scheduler) && !former.equals(claimer)) add(former, change);
      }
      case ARTIFACT -> add(change.getArtifact().getAuthor(), change);
      // Any of them may be the one who holds it.
      case MISSING_PARENT -> following.forEach(did -> add(did, change));
      default -> addLean(change);
    }
  }

  private void addLean(Change change) {
    switch (change.getChangeCase()) {
      case JOB -> addLean(change, change.getJob());
      case CLAIM_ENDED -> add(change.getClaimEnded().getClaimer(), change);
      case GRAPH -> add(change.getGraph().getScheduler(), change);
      // Anyone can make a parent go missing, so telling every key would let them stall the group.
      case MISSING_PARENT -> {}
      case ARTIFACT, DERIVATION, GROUP_ROW, GROUP_ROW_REMOVED, LEFT_OUT_RUN, CHANGE_NOT_SET -> {}
    }
  }

  private void addLean(Change change, JobChange how) {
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
