package io.muster.topology.internal;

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
import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import io.muster.topology.internal.failover.Takeover;
import io.muster.topology.internal.query.LocalGroups;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.kafka.common.KafkaException;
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
  private final KafkaStreams streams;
  private final LocalGroups groups;
  private volatile boolean hasRun;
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
    this.partitions = new ActivePartitions(installation.heartbeatMs(), pacer);
    this.memory =
        new RocksMemory(settings.amount(Setting.MEMORY_ROCKSDB), installation.partitions());
    this.chores = new OpPublisher(kafka.producer(CHORE_BLOCK_MS), installation, framer);
    this.takeover = new Takeover(cluster, config, self, meters);
    config.put("rocksdb.config.setter", RocksMemory.Setter.class);
    config.put(RocksMemory.CONFIG, memory);
    ApplyProcessor.Shared shared =
        new ApplyProcessor.Shared(
            installation, chores, partitions, new PipelineMeters(meters), pacer, listener);
    try {
      this.streams =
          new KafkaStreams(
              MusterTopology.build(shared, lookahead, pacer, framer, config),
              config,
              new PipelineClients(installation.topics().ops(), takeover, lookahead, pacer));
    } catch (RuntimeException e) {
      chores.close();
      memory.close();
      throw e;
    }
    this.groups = new LocalGroups(streams, installation, partitions, memory, self);
  }

  public void start() {
    streams.setGlobalStateRestoreListener(restoration);
    streams.setUncaughtExceptionHandler(this::threadFailed);
    streams.setStateListener((state, before) -> entered(state));
    takeover.start(streams);
    streams.start();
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

  public Lookahead lookahead() {
    return lookahead;
  }

  public Takeover takeover() {
    return takeover;
  }

  public RocksMemory memory() {
    return memory;
  }

  /** Returns how many records of the ops topic wait for this instance. */
  public double lag() {
    return streams.metrics().entrySet().stream()
        .filter(it -> it.getKey().name().equals("records-lag"))
        .filter(it -> it.getKey().tags().getOrDefault("topic", "").endsWith("ops"))
        .mapToDouble(it -> ((Number) it.getValue().metricValue()).doubleValue())
        .filter(Double::isFinite)
        .sum();
  }

  /** Says why the instance should get no traffic yet. A later rebalance alone is no reason. */
  public Optional<String> notReady() {
    if (!streams.state().isRunningOrRebalancing())
      return Optional.of("the pipeline is not running");
    return restoration
        .progress()
        .or(() -> hasRun ? Optional.empty() : Optional.of("joining the consumer group"));
  }

  /** Completes when the pipeline has stopped, with the cause if it was not closed on purpose. */
  public CompletableFuture<Optional<Throwable>> stopped() {
    return stopped;
  }

  /** Commits, and leaves the group so that standbys take over without waiting for a timeout. */
  @Override
  public void close() {
    takeover.close();
    boolean ended =
        streams.close(
            CloseOptions.timeout(CLOSE_WAIT)
                .withGroupMembershipOperation(CloseOptions.GroupMembershipOperation.LEAVE_GROUP));
    chores.close();
    lookahead.close();
    if (ended) memory.close();
    stopped.complete(Optional.empty());
  }

  private void entered(KafkaStreams.State state) {
    if (state == KafkaStreams.State.RUNNING) hasRun = true;
    if (state == KafkaStreams.State.REBALANCING) takeover.clearTheWay();
    if (state == KafkaStreams.State.ERROR) {
      stopped.complete(
          Optional.of(
              Objects.requireNonNullElse(failure, new KafkaException("no stream thread is left"))));
    }
  }

  /** A new thread cures most faults. One that keeps coming back ends the instance. */
  private synchronized StreamThreadExceptionResponse threadFailed(Throwable cause) {
    failure = cause;
    long nowNanos = System.nanoTime();
    failureNanos.addLast(nowNanos);
    failureNanos.removeIf(at -> nowNanos - at > FAILURE_WINDOW_NANOS);
    boolean fatal =
        failureNanos.size() > MOST_FAILURES
            || Stream.iterate(cause, Objects::nonNull, Throwable::getCause)
                .anyMatch(Pipeline::isIncurable);
    LOG.error("A stream thread failed; {}", fatal ? "stopping" : "starting another", cause);
    return fatal
        ? StreamThreadExceptionResponse.SHUTDOWN_CLIENT
        : StreamThreadExceptionResponse.REPLACE_THREAD;
  }

  private static boolean isIncurable(Throwable cause) {
    return cause instanceof Error
        || cause instanceof FencedInstanceIdException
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
