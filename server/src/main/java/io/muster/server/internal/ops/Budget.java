package io.muster.server.internal.ops;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.muster.server.internal.http.ApiException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * Bounds the bytes of ops that are on their way to a first receipt.
 *
 * <p>A group may use only its share, so an op of another group on the same partition never queues
 * behind more than that. One member leaves an eighth of that to the others. Keys not known to be
 * members, which anyone can make up, have one share among them all. Until an op is verified it
 * counts against the address that sends it.
 */
final class Budget {
  static final String STRANGERS = "strangers";

  /** What a request costs beyond its body. It bounds the number of small ones. */
  private static final int OVERHEAD_BYTES = 2 << 10;

  /** A body that is being read takes a thread, however small it is. */
  private static final int READING_BYTES = 64 << 10;

  private static final int ADDRESSES_TO_FILL = 4;

  private static final int PARTS_OF_A_SHARE = 8;

  private final long totalLimit;
  private final long shareLimit;
  private final Function<String, ApiException> refusal;
  private final Map<String, Long> shares = new HashMap<>();
  private long total;

  Budget(long totalLimit, long shareLimit, MeterRegistry meters) {
    this(
        totalLimit,
        shareLimit,
        overBudget(meters.counter("muster.http.refused", "cause", "budget")));
    Gauge.builder("muster.http.inflight.bytes", this::inFlight).register(meters);
  }

  /** {@code refusal} is told who is over a bound, such as "this key has". */
  Budget(long totalLimit, long shareLimit, Function<String, ApiException> refusal) {
    this.totalLimit = totalLimit;
    this.shareLimit = shareLimit;
    this.refusal = refusal;
  }

  /** Reserves room for a body before it is read. An empty budget admits one of any size. */
  synchronized Hold reserve(String address, long bodyBytes) {
    long bytes = Math.max(bodyBytes + OVERHEAD_BYTES, READING_BYTES);
    if (total > 0 && total + bytes > totalLimit) throw refusal.apply("the service has");
    Hold hold = new Hold();
    requireRoom(address, bytes, totalLimit / ADDRESSES_TO_FILL, "this address has");
    hold.take(List.of(address), bytes);
    return hold;
  }

  synchronized long inFlight() {
    return total;
  }

  private void requireRoom(String share, long wanted, long limit, String who) {
    long used = shares.getOrDefault(share, 0L);
    if (used > 0 && used + wanted > limit) throw refusal.apply(who);
  }

  private static Function<String, ApiException> overBudget(Counter refused) {
    return who -> {
      refused.increment();
      return ApiException.tooMany("OVER_BUDGET", who + " too many ops in flight", 1);
    };
  }

  /** One request's part of the budget. */
  final class Hold {
    private long bytes;
    private List<String> charged = List.of();
    private String account = STRANGERS;

    /** Counts the verified op against its group's share and its account's, or the strangers'. */
    void assign(String to, String account, int opBytes) {
      long wanted = (long) opBytes + OVERHEAD_BYTES;
      String own = to + "/" + account;
      synchronized (Budget.this) {
        release();
        if (to.equals(STRANGERS)) {
          requireRoom(to, wanted, shareLimit, "keys that are not members have");
        } else {
          requireRoom(to, wanted, shareLimit, "the group has");
          requireRoom(own, wanted, shareLimit - shareLimit / PARTS_OF_A_SHARE, "this key has");
        }
        take(List.of(to, own), wanted);
        this.account = account;
      }
    }

    String account() {
      return account;
    }

    private void take(List<String> from, long wanted) {
      from.forEach(share -> shares.merge(share, wanted, Long::sum));
      total += wanted;
      bytes = wanted;
      charged = from;
    }

    /** Calling it again has no effect. */
    void release() {
      synchronized (Budget.this) {
        total -= bytes;
        for (String share : charged) {
          shares.computeIfPresent(share, (same, used) -> used == bytes ? null : used - bytes);
        }
        bytes = 0;
        charged = List.of();
      }
    }
  }
}
