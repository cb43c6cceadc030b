package io.muster.topology.internal.health;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.ops.internal.text.Text;
import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.CreateTopicsOptions;
import org.apache.kafka.clients.admin.DescribeTopicsOptions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The topic in which an instance tells what only it can know of a partition that stands still, such
 * as a full disk. It is created at the first note. Without it, others know of the stall alone.
 */
final class TroubleNotes implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(TroubleNotes.class);
  private static final long FRESH_MS = 20_000;
  private static final int MOST_CHARS = 600;
  private static final int NOTES_PER_PARTITION = 8;

  /** The version, the partition, the cause's code and the detail. */
  private static final Pattern NOTE = Pattern.compile("1 (\\d{1,9}) (\\w+) (.*)");

  private final Admin admin;
  private final Settings settings;
  private final ShortReader reader;
  private final TopicPartition log;
  private @Nullable KafkaProducer<byte[], byte[]> producer;

  TroubleNotes(Admin admin, Settings settings, ShortReader reader) {
    this.admin = admin;
    this.settings = settings;
    this.reader = reader;
    this.log = new TopicPartition(settings.text(Setting.TOPIC_PREFIX) + ".stalls", 0);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A lost note is written again at the next look.
  void write(Map<Integer, Trouble> troubles) {
    if (troubles.isEmpty() || !(exists() || create())) return;
    try {
      if (producer == null) {
        Map<String, Object> config = new KafkaSettings(settings).producer(CallDeadline.MS);
        producer =
            new KafkaProducer<>(config, new ByteArraySerializer(), new ByteArraySerializer());
      }
      // If the topic is out of reach this throws, where each send would wait in turn.
      producer.partitionsFor(log.topic());
      for (Map.Entry<Integer, Trouble> each : troubles.entrySet()) {
        Trouble trouble = each.getValue();
        String detail = Text.cut(trouble.detail(), MOST_CHARS).replaceAll("\\R", " ");
        String note = "1 " + each.getKey() + " " + trouble.cause().code() + " " + detail;
        producer.send(new ProducerRecord<>(log.topic(), 0, null, note.getBytes(UTF_8)));
      }
    } catch (KafkaException e) {
      LOG.debug("Could not write to {}: {}", log, e.toString());
    }
  }

  /** Returns the latest note on each partition, if that is fresh. */
  Map<Integer, Trouble> read(int partitions) {
    Map<Integer, Trouble> troubles = new HashMap<>();
    if (!exists()) return troubles;
    long end = OffsetLookup.ofEnds(admin, List.of(log)).offset(log).orElse(0L);
    reader.read(
        log,
        Math.max(0, end - (long) NOTES_PER_PARTITION * partitions),
        end,
        record -> {
          boolean fresh = Math.abs(System.currentTimeMillis() - record.timestamp()) < FRESH_MS;
          if (fresh && record.value() != null) take(new String(record.value(), UTF_8), troubles);
          return true;
        });
    return troubles;
  }

  @Override
  public void close() {
    if (producer != null) producer.close(Duration.ZERO);
  }

  private static void take(String text, Map<Integer, Trouble> troubles) {
    Matcher note = NOTE.matcher(text);
    if (!note.matches()) return;
    for (StallCause cause : StallCause.values()) {
      if (!cause.code().equals(note.group(2))) continue;
      troubles.put(Integer.parseInt(note.group(1)), new Trouble(cause, note.group(3)));
    }
  }

  private boolean exists() {
    DescribeTopicsOptions briefly = new DescribeTopicsOptions().timeoutMs(CallDeadline.MS);
    return new CallDeadline()
        .answer(admin.describeTopics(List.of(log.topic()), briefly).allTopicNames())
        .isPresent();
  }

  private boolean create() {
    short replicas = (short) Math.min(settings.count(Setting.TOPIC_REPLICATION), Short.MAX_VALUE);
    NewTopic topic =
        new NewTopic(log.topic(), 1, replicas).configs(Map.of("cleanup.policy", "delete"));
    CreateTopicsOptions briefly = new CreateTopicsOptions().timeoutMs(CallDeadline.MS);
    return new CallDeadline()
        .answer(admin.createTopics(List.of(topic), briefly).topicId(log.topic()))
        .isPresent();
  }
}
