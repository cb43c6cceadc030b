package io.muster.server.internal;

import com.google.protobuf.Message;
import io.muster.server.internal.console.ConsoleFiles;
import io.muster.server.internal.console.HistoryQueries;
import io.muster.server.internal.console.PairingEndpoint;
import io.muster.server.internal.events.EventScanPool;
import io.muster.server.internal.http.RateLimiter;
import io.muster.server.internal.http.Route;
import io.muster.server.internal.ops.LogsEndpoint;
import io.muster.server.internal.ops.OpsEndpoint;
import io.muster.server.internal.read.Forwarder;
import io.muster.server.internal.read.GraphQueries;
import io.muster.server.internal.read.GroupQueries;
import io.muster.server.internal.read.GroupQuery;
import io.muster.server.internal.read.GroupRouter;
import io.muster.server.internal.read.JobQueries;
import io.muster.server.internal.read.LookupTurns;
import io.muster.server.internal.read.Sponsors;
import io.muster.server.internal.snapshot.SnapshotQueries;
import io.muster.server.internal.stream.EventStreams;
import io.muster.topology.internal.config.Setting;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/** The routes of the HTTP API. A test holds them against {@code docs/openapi.yaml}. */
final class Api {
  private static final String GROUP = "/v1/groups/{group}";

  private final ApiBackends backends;
  private final OpsEndpoint ops;
  private final LogsEndpoint logs;
  private final EventStreams streams;
  private final Forwarder forwarder;
  private final GroupRouter router;
  private final EventScanPool scans;
  private final SnapshotQueries snapshots;

  Api(ApiBackends backends, Listener listener) {
    this.backends = backends;
    RateLimiter rates =
        new RateLimiter(
            backends.settings().count(Setting.HTTP_RATE),
            System::currentTimeMillis,
            backends.meters());
    LookupTurns turns = new LookupTurns(backends.installation());
    Sponsors sponsors = new Sponsors(backends.pipeline().groups(), turns);
    this.ops = new OpsEndpoint(backends, rates, sponsors, listener.executor());
    this.logs = new LogsEndpoint(backends, ops, listener.executor());
    this.streams = new EventStreams(backends);
    this.scans = new EventScanPool(backends.settings(), backends.installation());
    this.snapshots = new SnapshotQueries(backends);
    this.forwarder = new Forwarder(backends, listener.scheme(), listener.trust());
    this.router = new GroupRouter(backends, rates, sponsors, turns, forwarder);
  }

  List<Route> routes() {
    Probes probes = new Probes(backends);
    HistoryQueries history = new HistoryQueries(scans);
    return List.of(
        Route.get("/", ConsoleFiles::serve),
        Route.get("/console", ConsoleFiles::serve),
        Route.get("/console/<file>", ConsoleFiles::serve),
        Route.get("/healthz", probes::health),
        Route.get("/readyz", probes::readiness),
        Route.get("/metrics", probes::metrics),
        Route.post(GROUP + "/ops", ops),
        Route.post(GROUP + "/logs", logs),
        Route.post(GROUP + "/pairing", router.posting(new PairingEndpoint(), Set.of("id"))),
        Route.get(
            GROUP + "/events",
            router.streaming(streams, EventStreams.PARAMETERS, EventStreams::followsOwn)),
        query("", GroupQueries::state),
        query("/checkpoint", new GroupQueries(backends.installation().key())::checkpoint),
        query("/snapshot", snapshots::manifest),
        query("/snapshot/chunk", snapshots::chunk, "id", "index"),
        paged("/rows", GroupQueries::rows, "prefix"),
        paged("/buffered", GroupQueries::buffered),
        paged("/workers", GroupQueries::workers),
        query("/receipt", GroupQueries::receipt, "id"),
        query("/job", JobQueries::job, "id"),
        query("/job/why", JobQueries::why, "id"),
        query("/job/log", JobQueries::log, "id", "cursor"),
        query("/job/timeline", history::timeline, "id", "cursor"),
        query("/activity", history::activity, "bucket_ms", "cursor"),
        paged("/derivations", history::derivations, "name", "after"),
        paged(
            "/jobs",
            JobQueries::jobs,
            "state",
            "kind",
            "key",
            "prefix",
            "since_ms",
            "error",
            "cause",
            "holds_key",
            "order",
            "summaries"),
        paged(
            "/failures",
            JobQueries::failures,
            "state",
            "kind",
            "key",
            "prefix",
            "since_ms",
            "error",
            "cause"),
        paged("/pending", JobQueries::pending, "kind", "node"),
        paged("/overdue", JobQueries::overdue),
        paged("/kinds", JobQueries::kinds),
        paged("/queues", JobQueries::queues),
        query("/artifact", JobQueries::artifact, "id"),
        paged("/graphs", GraphQueries::graphs),
        query("/graph", GraphQueries::graph, "id"),
        paged("/graph/tasks", GraphQueries::tasks, "id"),
        paged("/graph/parents", GraphQueries::parents, "job"),
        query("/cache", GraphQueries::cacheEntry, "kind", "context", "key"));
  }

  /** Ends the streams, and gives the ops in flight a moment to get their receipts. */
  void drain() {
    streams.close();
    backends.tail().closeFeeds();
    backends.early().close();
    ops.drain();
    forwarder.endRelays();
    snapshots.close();
    scans.close();
  }

  private Route query(String path, Function<GroupQuery, Message> answer, String... parameters) {
    return Route.get(GROUP + path, router.answering(answer, Set.of(parameters)));
  }

  private Route paged(String path, Function<GroupQuery, Message> answer, String... parameters) {
    Stream<String> all = Stream.concat(Stream.of(parameters), Stream.of("page_token", "limit"));
    return query(path, answer, all.toArray(String[]::new));
  }
}
