package io.muster.checkers.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.Message;
import io.muster.checkers.internal.Guarantees;
import io.muster.proto.BufferedOp;
import io.muster.proto.Event;
import io.muster.proto.GroupRow;
import io.muster.proto.Job;
import io.muster.proto.Reason;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.Listings;
import io.muster.rules.internal.Reader;
import io.muster.rules.internal.ReaderView;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.rig.Rig;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * Reads all that it can with the intruder's keys, as the server answers, and tells the checkers.
 */
final class Snoop {
  private static final List<String> KEYS = List.of("mallory", "tourist", "sybil1");

  private final Rig rig;
  private final Dice dice;
  private final Intruder intruder;
  private final Guarantees guarantees;
  private final Fault fault;
  private final Map<String, Reader> firstReaders = new HashMap<>();

  Snoop(Rig rig, Dice dice, Intruder intruder, Guarantees guarantees, Fault fault) {
    this.rig = rig;
    this.dice = dice;
    this.intruder = intruder;
    this.guarantees = guarantees;
    this.fault = fault;
  }

  /** Follows the event stream. The checkers must have had the step. */
  void hear(Step step) {
    GroupView view = rig.view();
    for (String key : KEYS) {
      String did = rig.names.did(key);
      Reader reader = reader(view, did);
      for (Step.Emitted emitted : step.events()) {
        Event whole = emitted.event();
        reader
            .filter(whole)
            .map(
                cut ->
                    fault == Fault.STREAMS_EVERY_CHANGE
                        ? cut.toBuilder().addAllChanges(whole.getChangesList()).build()
                        : cut)
            .ifPresent(event -> show(did, event));
      }
    }
  }

  void query() {
    GroupView view = rig.view();
    String did = rig.names.did(dice.pick(KEYS));
    Reader reader = reader(view, did);
    if (reader.refusal() != Reason.NONE) return;
    ReaderView seen = view.seenBy(reader);
    Listings listings = fault == Fault.LISTS_THE_WHOLE_STORE ? view.listings() : seen.listings();

    for (int i = 0; i < 4; i++) {
      Job job = intruder.someJob();
      String id = job.getJobId();
      seen.job(id).ifPresent(it -> show(did, it));
      seen.artifact(id + "-out").ifPresent(it -> show(did, it));
      seen.cacheEntry(job.getKind(), job.getContext(), "c").ifPresent(it -> show(did, it));
      (fault == Fault.EXPLAINS_ANY_JOB
              ? view.explain(id, rig.nowMs())
              : seen.explain(id, rig.nowMs()))
          .ifPresent(text -> guarantees.explained(rig.groupId, did, rig.nowMs(), id, text));
      page(did, pager -> listings.parents(id, pager));
    }
    String graphId = intruder.someGraph();
    seen.graph(graphId).ifPresent(it -> show(did, it));
    page(did, pager -> listings.tasks(graphId, pager));
    page(did, pager -> listings.pending("*", "", pager));
    page(did, pager -> listings.overdue(rig.nowMs(), pager));
    page(did, listings::kinds);
    page(did, listings::graphs);
    page(did, listings::buffered);
    for (BufferedOp op : view.listings().buffered(new Pager("", 3)).getOpsList()) {
      seen.receipt(op.getOpId()).ifPresent(it -> show(did, it));
    }
    for (GroupRow row : view.rows(RowNames.SCHEDULES, "", 10).getRowsList()) {
      if (reader.maySee(row)) show(did, row);
    }
  }

  /** A token that leads to an empty page would tell of hidden rows. */
  private void page(String did, Function<Pager, Message> listing) {
    String token = "";
    for (int pages = 0; pages < 4; pages++) {
      Pager pager = new Pager(token, dice.between(1, 5));
      Message page = listing.apply(pager);
      show(did, page);
      if (pages > 0)
        assertThat(page.getAllFields().values())
            .as("the page after a token")
            .anyMatch(List.class::isInstance);
      token = pager.nextToken();
      if (token.isEmpty()) return;
    }
  }

  private Reader reader(GroupView view, String did) {
    Reader reader = view.reader(did, rig.nowMs());
    boolean kept = fault == Fault.KEEPS_A_READERS_RIGHTS && reader.refusal() == Reason.NONE;
    return kept ? firstReaders.computeIfAbsent(did, key -> reader) : reader;
  }

  private void show(String did, Message answer) {
    guarantees.shown(rig.groupId, did, rig.nowMs(), answer);
  }
}
