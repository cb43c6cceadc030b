package io.muster.topology.internal.state;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.streams.KafkaStreams;

/** The folder in which Streams keeps the stores, one subfolder for each partition. */
public final class StateFolder {
  /** Streams deletes, at its start alone, each subfolder that was last modified longer ago. */
  public static final String MAX_AGE = "state.cleanup.dir.max.age.ms";

  private static final long TOUCH_EVERY_NANOS = TimeUnit.MINUTES.toNanos(1);
  private static final Pattern PROCESS_ID = Pattern.compile("[0-9a-f-]{36}");

  private final Path stores;
  private final Path origin;
  private final String applicationId;
  private final int partitions;
  private final Rebuilds rebuilds;
  private final Map<Integer, Long> touchedNanos = new ConcurrentHashMap<>();

  public StateFolder(Settings settings, Rebuilds rebuilds) {
    Path root = Path.of(settings.text(Setting.STATE_DIR));
    this.applicationId = settings.applicationId();
    this.stores = root.resolve(applicationId);
    this.origin = root.resolve(applicationId + ".origin");
    this.partitions = settings.count(Setting.TOPIC_PARTITIONS);
    this.rebuilds = rebuilds;
  }

  /**
   * Deletes the stores unless they were built from these very topics, and notes that the next ones
   * are. Offsets in another cluster, or in a topic that was made again, mean other records.
   *
   * @param streams has locked the folder, and has not started
   * @param isKnown tells whether the cluster has seen a transactional id
   */
  public void adopt(KafkaStreams streams, List<Uuid> topicIds, Predicate<String> isKnown)
      throws IOException {
    String wanted =
        topicIds.stream().map(Uuid::toString).collect(Collectors.joining("\n", "1\n", "\n"));
    boolean noted = Files.exists(origin);
    if (noted && text(origin).equals(wanted)) return;
    List<Integer> held = held().toList();
    if (!held.isEmpty() && (noted || firstTransactionalId().filter(isKnown).isEmpty())) {
      held.forEach(partition -> rebuilds.begin(partition, Rebuilds.Defect.FOREIGN));
      streams.cleanUp();
    }
    Files.writeString(origin, wanted);
  }

  /** Reports the subfolders that Streams is about to delete for {@link #MAX_AGE}. */
  public void reportOutdated(long maxAgeMs) {
    if (maxAgeMs < 0) return;
    long nowMs = System.currentTimeMillis();
    held()
        .filter(partition -> nowMs - subfolder(partition).lastModified() > maxAgeMs)
        .forEach(partition -> rebuilds.begin(partition, Rebuilds.Defect.STALE));
  }

  /**
   * Keeps the subfolders of some partitions young. Streams does so only when it closes them, and
   * would rebuild everything after the crash of an instance that had run for long.
   */
  public void inUse(Set<TopicPartition> inputs) {
    long nowNanos = System.nanoTime();
    for (TopicPartition input : inputs) {
      Long lastNanos = touchedNanos.get(input.partition());
      if (lastNanos != null && nowNanos - lastNanos < TOUCH_EVERY_NANOS) continue;
      touchedNanos.put(input.partition(), nowNanos);
      var unused = subfolder(input.partition()).setLastModified(System.currentTimeMillis());
    }
  }

  private Stream<Integer> held() {
    return IntStream.range(0, partitions).boxed().filter(it -> subfolder(it).isDirectory());
  }

  private File subfolder(int partition) {
    return stores.resolve("0_" + partition).toFile();
  }

  /**
   * Release 0.1.0 noted no origin, but its transactions were named after the folder's process id.
   */
  private Optional<String> firstTransactionalId() throws IOException {
    Matcher id = PROCESS_ID.matcher(text(stores.resolve("kafka-streams-process-metadata")));
    return id.find() ? Optional.of(applicationId + "-" + id.group() + "-1") : Optional.empty();
  }

  private static String text(Path file) throws IOException {
    return new String(Files.readAllBytes(file), UTF_8);
  }
}
