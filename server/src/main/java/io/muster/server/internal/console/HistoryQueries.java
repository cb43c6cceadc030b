package io.muster.server.internal.console;

import io.muster.proto.Activity;
import io.muster.proto.DerivationPage;
import io.muster.proto.Job;
import io.muster.proto.JobTimeline;
import io.muster.server.internal.events.EventScan;
import io.muster.server.internal.events.EventScanPool;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.read.GroupQuery;
import io.muster.server.internal.read.JobQueries;
import java.util.function.Function;

/** Queries that are answered from the events topic, since the stores keep no past. */
public final class HistoryQueries {
  private static final long DEFAULT_BUCKET_MS = 5_000;

  private final EventScanPool scans;

  public HistoryQueries(EventScanPool scans) {
    this.scans = scans;
  }

  public JobTimeline timeline(GroupQuery query) {
    Job job = JobQueries.job(query);
    return read(
        query, new TimelineScan(job, query.reader(), query.parameters().text("cursor"))::read);
  }

  public Activity activity(GroupQuery query) {
    long bucketMs = query.parameters().number("bucket_ms", DEFAULT_BUCKET_MS);
    String cursor = query.parameters().text("cursor");
    return read(query, new ActivityScan(query.reader(), bucketMs, cursor, query.nowMs())::read);
  }

  public DerivationPage derivations(GroupQuery query) {
    return read(query, new DerivationScan(query.reader(), query.parameters())::read);
  }

  private <T> T read(GroupQuery query, Function<EventScan, T> scan) {
    return scans
        .read(query.groupId(), query.account(), scan)
        .orElseThrow(
            () -> ApiException.unavailable("BUSY", "too many callers are reading past events"));
  }
}
