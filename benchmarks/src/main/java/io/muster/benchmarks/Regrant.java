package io.muster.benchmarks;

import io.muster.client.Handler;
import io.muster.client.Muster;
import io.muster.client.Worker;
import io.muster.load.internal.Load;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.KindCounts;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.HdrHistogram.Histogram;

/** The time from a lease's deadline to the start of the job's next handler, among many leases. */
record Regrant(RunFolders folders, Report report, ServiceProcess service) {
  private static final int LIVE_LEASES = 100_000;
  private static final String HELD = "held";
  private static final long FIRST_DEADLINE_MS = 2_000;
  private static final long DEADLINE_STEP_MS = 10;

  void run() throws Exception {
    try (Muster owner = service.found("leases")) {
      PresignedOps holder = PresignedOps.memberOf(owner);
      service.publish(holder.scheduleAll(HELD, 0, LIVE_LEASES));
      Action claim = PresignedOps.claim(HELD, Load.BATCH, Duration.ofDays(1).toMillis());
      service.publish(
          Stream.generate(() -> holder.sign(claim)).limit(LIVE_LEASES / Load.BATCH).toList());
      PresignedOps.expect(owner, HELD, KindCounts::getClaimed, LIVE_LEASES);
      folders.awaitQuiet();
      abandon(owner, "warming");
      Histogram micros = abandon(owner, "abandoned");
      report.figure("Deadline to re-grant, median", "ms", Load.percentileMs(micros, 50));
      report.figure("Deadline to re-grant, p99", "ms", Load.percentileMs(micros, 99));
    }
  }

  /**
   * Claims a thousand jobs with deadlines in a row, lets them lapse, and times their next start.
   */
  private Histogram abandon(Muster owner, String kind) throws Exception {
    PresignedOps quitter = PresignedOps.memberOf(owner);
    service.publish(quitter.scheduleAll(kind, 0, Load.BATCH));
    VerifiedOp claims = quitter.batch(0, number -> PresignedOps.claim(kind, 1, leaseMs(number)));
    long grantedMs = Muster.await(owner.ops().publish(claims.signed()).decided()).getLogTimeMs();
    Map<String, Long> deadlines = new HashMap<>();
    for (int number = 0; number < Load.BATCH; number++) {
      deadlines.put(PresignedOps.jobId(kind, number), grantedMs + leaseMs(number));
    }
    Histogram micros = Load.histogram();
    CountDownLatch left = new CountDownLatch(Load.BATCH);
    Handler handler =
        job -> {
          long lateMs =
              System.currentTimeMillis() - Objects.requireNonNull(deadlines.get(job.id()));
          micros.recordValue(TimeUnit.MILLISECONDS.toMicros(lateMs));
          left.countDown();
          return null;
        };
    try (Worker unused = owner.worker().concurrency(100).handle(kind, handler).start()) {
      Load.await(left);
    }
    return micros;
  }

  private static long leaseMs(int number) {
    return FIRST_DEADLINE_MS + number * DEADLINE_STEP_MS;
  }
}
