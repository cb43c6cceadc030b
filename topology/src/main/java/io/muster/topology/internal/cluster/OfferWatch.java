package io.muster.topology.internal.cluster;

import io.muster.ops.internal.concurrent.Daemons;
import io.muster.processors.internal.RulesOffer;
import io.muster.rules.internal.RulesVersion;
import java.time.Duration;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps an instance's offer in step with the cluster's, until that is the newest version. */
public final class OfferWatch implements AutoCloseable {
  /** How long an instance may take to notice that the cluster has been upgraded. */
  public static final Duration LAG = Duration.ofSeconds(2);

  private static final Logger LOG = LoggerFactory.getLogger(OfferWatch.class);

  private final ScheduledExecutorService thread = Daemons.timer("offer");
  private final ClusterVersion cluster;
  private final RulesOffer offer;

  /** Call it before the instance joins the others, which ends a fresh cluster's freshness. */
  @SuppressWarnings("FutureReturnValueIgnored") // The task logs its own failures.
  public OfferWatch(ClusterVersion cluster, RulesOffer offer) {
    this.cluster = cluster;
    this.offer = offer;
    try {
      offer.raiseTo(cluster.offered());
      if (offer.newest() != RulesVersion.NEWEST && cluster.isFresh()) {
        cluster.raise();
        offer.raiseTo(RulesVersion.NEWEST);
      }
    } catch (ClusterException e) {
      LOG.warn("Could not find or create topic {}: {}", cluster.topic(), e.getMessage());
    }
    if (offer.newest() == RulesVersion.NEWEST) return;
    LOG.warn(
        "Offering version {} of the rules; once every instance is upgraded, run: {}",
        offer.newest().number(),
        "muster cluster upgrade");
    long everyMs = LAG.toMillis() / 2;
    thread.scheduleWithFixedDelay(this::look, everyMs, everyMs, TimeUnit.MILLISECONDS);
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }

  private void look() {
    try {
      if (cluster.offered() != RulesVersion.NEWEST) return;
      offer.raiseTo(RulesVersion.NEWEST);
      LOG.info("Offering version {} of the rules", RulesVersion.NEWEST.number());
      thread.shutdown();
    } catch (ClusterException e) {
      LOG.debug("Could not look for topic {}: {}", cluster.topic(), e.getMessage());
    }
  }
}
