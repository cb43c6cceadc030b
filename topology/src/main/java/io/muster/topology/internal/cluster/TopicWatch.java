package io.muster.topology.internal.cluster;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.muster.ops.internal.concurrent.Daemons;
import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.apache.kafka.common.Uuid;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Notices when a topic is changed, under a running instance, in a way that a start would refuse.
 */
public final class TopicWatch implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(TopicWatch.class);
  private static final long EVERY_MS = 5_000;

  private final ScheduledExecutorService thread = Daemons.timer("topics");
  private final Map<String, Uuid> ids = new HashMap<>();
  private final Cluster cluster;
  private final Settings settings;
  private final Consumer<ClusterException> stop;
  private volatile List<String> problems = List.of();

  /** {@code stop} is told of a topic that has been made again, since all its offsets are void. */
  @SuppressWarnings("FutureReturnValueIgnored") // The task logs its own failures.
  public TopicWatch(
      Cluster cluster, Settings settings, MeterRegistry meters, Consumer<ClusterException> stop) {
    this.cluster = cluster;
    this.settings = settings;
    this.stop = stop;
    Gauge.builder("muster.topic.problems", () -> problems.size()).register(meters);
    look();
    thread.scheduleWithFixedDelay(this::look, EVERY_MS, EVERY_MS, TimeUnit.MILLISECONDS);
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }

  private void look() {
    List<String> found = new ArrayList<>();
    try {
      for (TopicSpec spec : TopicSpec.all(settings)) {
        if (spec.needed()) found.addAll(problemsOf(spec));
      }
    } catch (ClusterException e) {
      LOG.debug("Could not look at the topics: {}", e.getMessage());
      return;
    }
    found.stream().filter(it -> !problems.contains(it)).forEach(it -> LOG.error("Topic {}", it));
    problems = found;
  }

  private List<String> problemsOf(TopicSpec spec) {
    String name = spec.name();
    Optional<FoundTopic> topic = cluster.find(name);
    if (topic.isEmpty()) return List.of(name + ": it is missing; run: muster doctor");
    Uuid id = topic.get().description().topicId();
    Uuid before = ids.put(name, id);
    if (before != null && !before.equals(id) && !name.equals(settings.topics().rejected())) {
      String message = "topic " + name + " has been deleted and made again; run: muster doctor";
      LOG.error("Stopping, since {}", message);
      stop.accept(new ClusterException(message, null));
    }
    return spec
        .compare(topic.get(), settings.count(Setting.TOPIC_PARTITIONS), SettingAdvice.COMMAND)
        .stream()
        .filter(finding -> finding.level() == Finding.Level.PROBLEM)
        .map(Finding::sentence)
        .toList();
  }
}
