package io.muster.server.internal.read;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.StaleReadException;
import io.muster.topology.internal.query.GroupStores;
import io.muster.topology.internal.query.LocalGroups;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.streams.errors.InvalidStateStoreException;

/**
 * Remembers each member's {@linkplain GroupView#sponsor sponsor}, also while its group is moving or
 * elsewhere. It decides whose share of a bound a request takes, and never a right.
 */
public final class Sponsors {
  private static final int MOST_REMEMBERED = 100_000;
  private static final long FRESH_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final LocalGroups groups;
  private final LookupTurns turns;
  private final Cache<String, Known> known =
      Caffeine.newBuilder().maximumSize(MOST_REMEMBERED).executor(Runnable::run).build();

  private record Known(String sponsor, long sinceNanos) {}

  public Sponsors(LocalGroups groups, LookupTurns turns) {
    this.groups = groups;
    this.turns = turns;
  }

  /** Returns nothing for a key that is not known to be a member. */
  public Optional<String> of(String groupId, String did) {
    Known last = known.getIfPresent(groupId + did);
    Optional<String> remembered = Optional.ofNullable(last).map(Known::sponsor);
    if (last != null && System.nanoTime() - last.sinceNanos() < FRESH_NANOS) return remembered;
    // An op that waited for a turn would keep its part of the byte budget from others meanwhile.
    if (last != null && turns.isTaken(groupId)) return remembered;
    return turns.take(groupId, () -> read(groupId, did, remembered));
  }

  private Optional<String> read(String groupId, String did, Optional<String> remembered) {
    Optional<GroupStores> stores = groups.active(groupId);
    if (stores.isEmpty()) {
      remembered.ifPresent(sponsor -> learn(groupId, did, sponsor));
      return remembered;
    }
    try {
      Optional<String> now = stores.get().view().sponsor(did);
      now.ifPresentOrElse(it -> learn(groupId, did, it), () -> forget(groupId, did));
      return now;
    } catch (InvalidStateStoreException | StaleReadException e) {
      return remembered;
    }
  }

  /** Drops a key that has turned out not to be a member. */
  public void forget(String groupId, String did) {
    known.invalidate(groupId + did);
  }

  void learn(String groupId, String did, String sponsor) {
    known.put(groupId + did, new Known(sponsor, System.nanoTime()));
  }
}
