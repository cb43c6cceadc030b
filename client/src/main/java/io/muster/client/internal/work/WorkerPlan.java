package io.muster.client.internal.work;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Consumer;

/**
 * What a worker is to do.
 *
 * @param graphId the reserved graph whose tasks it runs, or empty
 * @param host what it calls its machine, or empty for the machine's own name
 * @param prefetch empty to prefetch where the group has spare claims
 */
public record WorkerPlan(
    List<Offer> offers,
    int concurrency,
    int maxInFlight,
    long leaseMs,
    long drainMs,
    String graphId,
    Optional<String> host,
    Optional<Boolean> prefetch) {

  /**
   * One kind or pattern.
   *
   * @param setUp makes the handler, which must see to it that each attempt ends
   */
  public record Offer(String pattern, boolean async, Callable<Consumer<Attempt>> setUp) {}
}
