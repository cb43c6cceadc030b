package io.muster.topology.internal;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.muster.ops.internal.kafka.RecordFramer;
import io.muster.processors.internal.Installation;
import io.muster.processors.internal.StepListener;
import io.muster.processors.internal.apply.ApplyProcessor;
import io.muster.processors.internal.output.OpPublisher;
import io.muster.processors.internal.output.PipelineMeters;
import io.muster.processors.internal.partition.ActivePartitions;
import io.muster.processors.internal.partition.CommitPacer;
import io.muster.processors.internal.verify.Lookahead;
import io.muster.topology.internal.cluster.Cluster;
import io.muster.topology.internal.cluster.ClusterVersion;
import io.muster.topology.internal.cluster.Finding;
import io.muster.topology.internal.cluster.LostOpsException;
import io.muster.topology.internal.cluster.RecordTimestamps;
import io.muster.topology.internal.cluster.StateTopics;
import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import io.muster.topology.internal.failover.Takeover;
import io.muster.topology.internal.query.LocalGroups;
import io.muster.topology.internal.state.DamagedStateException;
import io.muster.topology.internal.state.LocalState;
import io.muster.topology.internal.state.StateFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.FencedInstanceIdException;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.apache.kafka.streams.state.HostInfo;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One instance's share of the Kafka Streams application. */
public final class Pipeline implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Pipeline.class);
  private static final Duration CLOSE_WAIT = Duration.ofSeconds(25);
  private static final int CHORE_BLOCK_MS = 1_000;
  private static final int MOST_FAILURES = 10;
  private static final long FAILURE_WINDOW_NANOS = TimeUnit.MINUTES.toNanos(1);

  private final Lookahead lookahead = new Lookahead();
  private final CommitPacer pacer = new CommitPacer(System::nanoTime);
  private final RestoreProgress restoration = new RestoreProgress();
  private final CompletableFuture<Optional<Throwable>> stopped = new CompletableFuture<>();
  private final Deque<Long> failureNanos = new ArrayDeque<>();
  private final ActivePartitions partitions;
  private final RocksMemory memory;
  private final OpPublisher chores;
  private final Takeover takeover;
  private final RecordTimestamps timestamps;
  private final LocalState state;
  private final PipelineHealth health;
  private final Counter threadFailures;
  private final long maxFolderAgeMs;
  private final KafkaStreams streams;
  private final LocalGroups groups;
  private volatile @Nullable Throwable failure;

  /** Sets the pipeline up without starting it. {@code self} is where other instances reach it. */
  public Pipeline(
      Settings settings,
      Installation installation,
      Cluster cluster,
      RecordFramer framer,
      HostInfo self,
      MeterRegistry meters,
      StepListener listener)
      throws IOException {
    KafkaSettings kafka = new KafkaSettings(settings);
    Properties config = new Properties();
    config.putAll(kafka.streams());
    kafka
        .ignored()
        .forEach(name -> LOG.warn("{} is ignored, since a guarantee rests on it; remove it", name));
    config.put("application.server", self.host() + ":" + self.port());
    config.put("group.instance.id", ClusterVersion.memberName(instanceId(settings)));
    StateTopics stateTopics = new StateTopics(cluster, settings);
    List<Uuid> topicIds = stateTopics.ids();
    long retentionMs = stateTopics.retentionMs();
    for (Finding finding : stateTopics.examine(retentionMs)) {
      if (finding.level() != Finding.Level.OK) LOG.warn("{}", finding.sentence());
    }
    this.maxFolderAgeMs = stateTopics.maxFolderAgeMs(retentionMs);
    config.put(StateFolder.MAX_AGE, maxFolderAgeMs);
    this.partitions = new ActivePartitions(installation.heartbeatMs(), pacer);
    this.state = LocalState.of(settings, cluster.admin(), retentionMs, partitions, meters);
    this.health =
        new PipelineHealth(settings, cluster.admin(), self, partitions, restoration, state.disk());
    this.threadFailures = meters.counter("muster.thread.failures");
    this.memory =
        new RocksMemory(settings.amount(Setting.MEMORY_ROCKSDB), installation.partitions());
    this.chores = new OpPublisher(kafka.producer(CHORE_BLOCK_MS), installation, framer);
    this.takeover = new Takeover(cluster, config, self, meters);
    this.timestamps = new RecordTimestamps(cluster, settings);
    config.put("rocksdb.config.setter", RocksMemory.Setter.class);
    config.put(RocksMemory.CONFIG, memory);
    ApplyProcessor.Shared shared =
        new ApplyProcessor.Shared(
            installation, chores, partitions, new PipelineMeters(meters), pacer, listener);
    try {
      this.streams =
          new KafkaStreams(
              MusterTopology.build(shared, state.check(), lookahead, pacer, framer, config),
              config,
              new PipelineClients(
                  installation.topics().ops(),
                  takeover,
                  lookahead,
                  pacer,
                  state,
                  health.threads(),
                  timestamps));
    } catch (RuntimeException e) {
      timestamps.close();
      chores.close();
      memory.close();
      throw e;
    }
    this.groups = new LocalGroups(streams, installation, partitions, memory, self);
    try {
      state.folder().adopt(streams, topicIds, stateTopics::knowsProducer);
    } catch (IOException | RuntimeException e) {
      close();
      throw e;
    }
  }

  public void start() {
    streams.setGlobalStateRestoreListener(restoration);
    streams.setUncaughtExceptionHandler(this::threadFailed);
    streams.setStateListener((now, before) -> entered(now));
    state.folder().reportOutdated(maxFolderAgeMs);
    takeover.start(streams);
    streams.start();
    state.check().start(groups::committed);
    health.start();
  }

  public LocalGroups groups() {
    return groups;
  }

  public ActivePartitions partitions() {
    return partitions;
  }

  public RestoreProgress restoration() {
    return restoration;
  }

  public RecordTimestamps timestamps() {
    return timestamps;
  }

  public Lookahead lookahead() {
    return lookahead;
  }

  public Takeover takeover() {
    return takeover;
  }

  public RocksMemory memory() {
    return memory;
  }

  public PipelineHealth health() {
    return health;
  }

  /** Says why the instance should get no traffic yet. A later rebalance alone is no reason. */
  public Optional<String> notReady() {
    if (!streams.state().isRunningOrRebalancing())
      return Optional.of("the pipeline is not running");
    return health.notReady();
  }

  /** Completes when the pipeline has stopped, with the cause if it was not closed on purpose. */
  public CompletableFuture<Optional<Throwable>> stopped() {
    return stopped;
  }

  /** Stops the stream threads for good, as a fault that no new thread cures does. */
  public void stopFor(Throwable cause) {
    stopped.complete(Optional.of(cause));
    streams.close(CLOSE_WAIT);
  }

  /** Commits, and leaves the group so that standbys take over without waiting for a timeout. */
  @Override
  public void close() {
    health.close();
    state.check().close();
    takeover.close();
    boolean ended =
        streams.close(
            CloseOptions.timeout(CLOSE_WAIT)
                .withGroupMembershipOperation(CloseOptions.GroupMembershipOperation.LEAVE_GROUP));
    chores.close();
    lookahead.close();
    timestamps.close();
    if (ended) memory.close();
    stopped.complete(Optional.empty());
  }

  private void entered(KafkaStreams.State now) {
    if (now == KafkaStreams.State.RUNNING) health.ran();
    if (now == KafkaStreams.State.REBALANCING) takeover.clearTheWay();
    if (now == KafkaStreams.State.ERROR) {
      stopped.complete(
          Optional.of(
              Objects.requireNonNullElse(failure, new KafkaException("no stream thread is left"))));
    }
  }

  /**
   * A new thread cures most faults. One that keeps coming back ends the instance, unless it is the
   * disk's, which only time cures.
   */
  private synchronized StreamThreadExceptionResponse threadFailed(Throwable cause) {
    if (withCauses(cause).anyMatch(DamagedStateException.class::isInstance)) {
      return StreamThreadExceptionResponse.REPLACE_THREAD;
    }
    failure = cause;
    threadFailures.increment();
    health.threads().failed(cause);
    if (!(cause instanceof Error) && state.disk().explains(cause)) {
      LOG.error("A stream thread failed; another will join once the state folder has room", cause);
      return StreamThreadExceptionResponse.REPLACE_THREAD;
    }
    long nowNanos = System.nanoTime();
    failureNanos.addLast(nowNanos);
    failureNanos.removeIf(at -> nowNanos - at > FAILURE_WINDOW_NANOS);
    boolean fatal =
        failureNanos.size() > MOST_FAILURES || withCauses(cause).anyMatch(Pipeline::isIncurable);
    LOG.error("A stream thread failed; {}", fatal ? "stopping" : "starting another", cause);
    return fatal
        ? StreamThreadExceptionResponse.SHUTDOWN_CLIENT
        : StreamThreadExceptionResponse.REPLACE_THREAD;
  }

  private static Stream<Throwable> withCauses(Throwable failure) {
    return Stream.iterate(failure, Objects::nonNull, Throwable::getCause);
  }

  private static boolean isIncurable(Throwable cause) {
    return cause instanceof Error
        || cause instanceof FencedInstanceIdException
        || cause instanceof LostOpsException
        || cause instanceof AuthorizationException;
  }

  /** A static member that restarts after a crash gets its partitions back without a rebalance. */
  private static String instanceId(Settings settings) throws IOException {
    Optional<String> given = settings.optional(Setting.INSTANCE_ID);
    if (given.isPresent()) return given.get();
    Path file =
        Files.createDirectories(Path.of(settings.text(Setting.STATE_DIR))).resolve("instance.id");
    if (!Files.exists(file) || Files.size(file) == 0)
      Files.writeString(file, UUID.randomUUID() + "\n");
    return Files.readString(file).strip();
  }
}
