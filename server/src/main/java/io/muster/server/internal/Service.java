package io.muster.server.internal;

import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.muster.ops.internal.crypto.Signatures;
import io.muster.ops.internal.kafka.RecordFramer;
import io.muster.processors.internal.Installation;
import io.muster.processors.internal.output.OpPublisher;
import io.muster.server.internal.early.EarlyAnswers;
import io.muster.server.internal.events.EventTail;
import io.muster.server.internal.http.Route;
import io.muster.server.internal.index.Indexer;
import io.muster.topology.internal.Pipeline;
import io.muster.topology.internal.cluster.Cluster;
import io.muster.topology.internal.cluster.ClusterException;
import io.muster.topology.internal.cluster.ClusterSetup;
import io.muster.topology.internal.cluster.ClusterVersion;
import io.muster.topology.internal.cluster.OfferWatch;
import io.muster.topology.internal.cluster.TopicWatch;
import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import io.muster.topology.internal.config.SettingsException;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.streams.errors.StreamsException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running instance. */
public final class Service implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Service.class);
  private static final int HTTP_BLOCK_MS = 5_000;
  private static final long READY_POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

  private final Deque<AutoCloseable> lastFirst;
  private final Listener listener;
  private final Pipeline pipeline;
  private final List<Route> routes;

  private Service(Settings settings, Deque<AutoCloseable> lastFirst) throws IOException {
    this.lastFirst = lastFirst;
    if (!Signatures.accelerate())
      LOG.info("No native Ed25519 library for this machine; using Java");
    Installation installation = Installations.of(settings);
    this.listener = own(new Listener(settings));
    Cluster cluster = own(new Cluster(settings));
    ClusterSetup.prepare(cluster, settings);
    own(new OfferWatch(new ClusterVersion(cluster, settings), installation.rulesOffer()));
    PrometheusMeterRegistry meters = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    lastFirst.push(meters::close);
    String registry = settings.optional(Setting.REGISTRY_URL).orElse(null);
    RecordFramer framer = own(RecordFramer.forOutputs(registry, settings.topics()));
    EventTail tail = own(new EventTail(settings, installation));
    EarlyAnswers early = own(new EarlyAnswers(installation, tail));
    Map<String, Object> producer = new KafkaSettings(settings).producer(HTTP_BLOCK_MS);
    OpPublisher publisher = own(new OpPublisher(producer, installation, framer));
    this.pipeline =
        new Pipeline(settings, installation, cluster, framer, listener.advertised(), meters, early);

    ApiBackends backends =
        new ApiBackends(settings, installation, cluster, pipeline, tail, early, publisher, meters);
    Api api = new Api(backends, listener);
    this.routes = api.routes();
    // Closing goes the other way: the pipeline hands over, and then the API drains.
    lastFirst.push(api::drain);
    lastFirst.push(pipeline);
    pipeline.start();
    own(new TopicWatch(cluster, settings, meters, pipeline::stopFor));
    own(new Indexer(settings, tail, pipeline.partitions(), pipeline.timestamps()));
    listener.serve(routes);
    LOG.info("Listening on {} as {}", url(), installation.key().did());
  }

  /**
   * Starts an instance, and returns once it listens.
   *
   * @throws SettingsException if a setting is missing or names a file that cannot be read
   * @throws StartException if the port, the state folder or the cluster cannot be used
   */
  public static Service start(Settings settings) {
    Deque<AutoCloseable> opened = new ArrayDeque<>();
    try {
      return new Service(settings, opened);
    } catch (IOException | RuntimeException e) {
      closeAll(opened);
      if (e instanceof SettingsException bad) throw bad;
      if (e instanceof StartException explained) throw explained;
      if (e instanceof ClusterException)
        throw new StartException(String.valueOf(e.getMessage()), e);
      String folder = settings.text(Setting.STATE_DIR);
      if (e instanceof IOException || e instanceof StreamsException) {
        throw new StartException(
            "cannot start on state.dir %s: %s; each instance needs a writable folder of its own"
                .formatted(folder, StartException.reason(e)),
            e);
      }
      throw new StartException("cannot start: " + StartException.reason(e), e);
    }
  }

  public String url() {
    return listener.url();
  }

  public int port() {
    return listener.port();
  }

  public List<Route> routes() {
    return routes;
  }

  /** Waits until the instance has joined the others and restored its share of the state. */
  public void awaitReady(Duration limit) {
    long startNanos = System.nanoTime();
    for (Optional<String> why = pipeline.notReady(); why.isPresent(); why = pipeline.notReady()) {
      if (pipeline.stopped().isDone()) {
        awaitStop();
        throw new StartException("the service was closed before it was ready", null);
      }
      if (Duration.ofNanos(System.nanoTime() - startNanos).compareTo(limit) > 0) {
        throw new StartException(
            "not ready after %d s: %s; check the cluster with: muster doctor"
                .formatted(limit.toSeconds(), why.get()),
            null);
      }
      LockSupport.parkNanos(READY_POLL_NANOS);
    }
  }

  /** Waits until the service is closed, or throws {@link StartException} if its pipeline dies. */
  public void awaitStop() {
    Optional<Throwable> failure = pipeline.stopped().join();
    if (failure.isPresent()) {
      throw new StartException(
          "the pipeline stopped: " + StartException.reason(failure.get()), failure.get());
    }
  }

  @Override
  public synchronized void close() {
    closeAll(lastFirst);
  }

  private <T extends AutoCloseable> T own(T part) {
    lastFirst.push(part);
    return part;
  }

  private static void closeAll(Deque<AutoCloseable> parts) {
    while (!parts.isEmpty()) {
      try {
        parts.pop().close();
      } catch (Exception e) {
        LOG.warn("A part of the service did not close cleanly", e);
      }
    }
  }
}
