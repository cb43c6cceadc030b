package io.muster.client.internal.offline;

import java.util.concurrent.atomic.LongAdder;

/** The counters behind a replica's metrics. */
public final class SyncCounts {
  public final LongAdder opsCaughtUp = new LongAdder();
  public final LongAdder snapshotBytes = new LongAdder();
  public final LongAdder snapshotRetries = new LongAdder();
  public final LongAdder rebuilds = new LongAdder();
}
