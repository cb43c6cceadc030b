package io.muster.topology.internal.query;

import io.muster.processors.internal.health.AskedKinds;
import io.muster.processors.internal.health.WorkerHealthTracker;
import io.muster.processors.internal.index.WaitingByKind;
import io.muster.proto.KindCounts;
import io.muster.proto.KindCountsPage;
import io.muster.proto.KindQueue;
import io.muster.proto.KindQueuePage;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.Listings;
import io.muster.rules.internal.Reader;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.state.WaitingCounts;
import io.muster.rules.internal.step.Patterns;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.streams.errors.InvalidStateStoreException;
import org.jspecify.annotations.Nullable;

/** Joins the rules' counts by kind with what the index and the workers' claims know. */
public final class KindListings {
  /** Where more workers than this ask for a kind, one of them is taken to have the right to it. */
  private static final int MOST_CLAIMS_CHECKED = 64;

  private final GroupStores stores;
  private final GroupView view;
  private final Listings listings;
  private final long nowMs;
  private @Nullable Map<Integer, List<AskedKinds.Claim>> claimsByPattern;

  public KindListings(GroupStores stores, GroupView view, Reader reader, long nowMs) {
    this.stores = stores;
    this.view = view;
    this.listings = view.seenBy(reader).listings();
    this.nowMs = nowMs;
  }

  /** Lists the counts, with ready and delayed jobs apart unless the index is being built. */
  public KindCountsPage counts(Pager pager) {
    KindCountsPage page = listings.kinds(pager);
    if (!stores.isIndexed()) return page;
    List<KindCounts> rows = page.getKindsList().stream().map(this::withWaiting).toList();
    return page.toBuilder().clearKinds().addAllKinds(rows).build();
  }

  /** Lists the kinds that have ready jobs. The page covers as many kinds as its limit. */
  public KindQueuePage queues(Pager pager) {
    KindCountsPage kinds = listings.kinds(pager);
    KindQueuePage.Builder page = KindQueuePage.newBuilder();
    for (KindCounts counts : kinds.getKindsList()) {
      if (counts.getPending() == 0) continue;
      KindQueue.Builder queue = stores.indexed(index -> queue(index.waiting(), counts));
      if (queue.getReady() == 0) continue;
      page.addQueues(queue.setUnserved(counts.getClaimed() == 0 && !isAskedFor(counts)));
    }
    return page.setNextPageToken(kinds.getNextPageToken()).build();
  }

  /** The counts are read again, so that all the numbers of a row are from one commit. */
  private KindCounts withWaiting(KindCounts listed) {
    if (listed.getPending() == 0) return listed.toBuilder().setReady(0).setDelayed(0).build();
    return stores.indexed(
        index -> {
          WaitingCounts waiting = index.waiting().counts(listed.getKind(), listed.getContext());
          return stores.counts(listed.getKind(), listed.getContext()).toBuilder()
              .setReady(waiting.getReady())
              .setDelayed(waiting.getDelayed())
              .build();
        });
  }

  private static KindQueue.Builder queue(WaitingByKind waiting, KindCounts of) {
    return KindQueue.newBuilder()
        .setKind(of.getKind())
        .setContext(of.getContext())
        .setReady(waiting.counts(of.getKind(), of.getContext()).getReady())
        .setOldestReadyMs(waiting.oldestReadyMs(of.getKind(), of.getContext()));
  }

  private boolean isAskedFor(KindCounts jobs) {
    int checked = 0;
    for (String pattern : Patterns.matching(jobs.getKind())) {
      for (AskedKinds.Claim claim : claimsByPattern().getOrDefault(pattern.hashCode(), List.of())) {
        if (checked++ == MOST_CLAIMS_CHECKED) return true;
        boolean there = claim.untilMs() >= nowMs || view.leases(claim.did()) > 0;
        if (there && view.mayClaim(claim.did(), jobs.getKind(), jobs.getContext())) return true;
      }
    }
    return false;
  }

  private Map<Integer, List<AskedKinds.Claim>> claimsByPattern() {
    if (claimsByPattern != null) return claimsByPattern;
    WorkerHealthTracker workers =
        stores
            .workers()
            .orElseThrow(() -> new InvalidStateStoreException("only the owner follows workers"));
    claimsByPattern = new HashMap<>();
    for (AskedKinds.Claim claim : workers.claims(stores.groupId(), nowMs)) {
      for (int pattern : claim.patterns()) {
        claimsByPattern.computeIfAbsent(pattern, absent -> new ArrayList<>()).add(claim);
      }
    }
    return claimsByPattern;
  }
}
