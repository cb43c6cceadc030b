package io.muster.system;

import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.common.config.ConfigResource;

/** Changes how far from the broker's clock the timestamps in a service's topics may be. */
public final class TimestampLimits {
  private static final String BEFORE = "message.timestamp.before.max.ms";
  private static final String AFTER = "message.timestamp.after.max.ms";

  private TimestampLimits() {}

  /** Leaves the limits to the broker. */
  public static void inherit(Admin admin, String prefix) throws Exception {
    alter(
        admin,
        prefix,
        AlterConfigOp.OpType.DELETE,
        "",
        entry -> entry.source() != ConfigEntry.ConfigSource.DYNAMIC_TOPIC_CONFIG);
  }

  public static void set(Admin admin, String prefix, Duration eitherWay) throws Exception {
    String value = Long.toString(eitherWay.toMillis());
    alter(admin, prefix, AlterConfigOp.OpType.SET, value, entry -> value.equals(entry.value()));
  }

  private static void alter(
      Admin admin,
      String prefix,
      AlterConfigOp.OpType how,
      String value,
      Predicate<ConfigEntry> done)
      throws Exception {
    List<AlterConfigOp> changes =
        Stream.of(BEFORE, AFTER)
            .map(key -> new AlterConfigOp(new ConfigEntry(key, value), how))
            .toList();
    Map<ConfigResource, Collection<AlterConfigOp>> byTopic =
        admin.listTopics().names().get().stream()
            .filter(topic -> topic.startsWith(prefix))
            .map(topic -> new ConfigResource(ConfigResource.Type.TOPIC, topic))
            .collect(Collectors.toMap(topic -> topic, topic -> changes));
    admin.incrementalAlterConfigs(byTopic).all().get();
    await()
        .atMost(Duration.ofMinutes(2))
        .until(
            () ->
                admin.describeConfigs(byTopic.keySet()).all().get().values().stream()
                    .allMatch(
                        config -> done.test(config.get(BEFORE)) && done.test(config.get(AFTER))));
  }
}
