package io.muster.topology.internal.cluster;

import io.muster.rules.internal.RulesVersion;
import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.ConsumerGroupDescription;
import org.apache.kafka.clients.admin.MemberDescription;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;

/**
 * Which version of the rules a cluster offers. An instance of an older release would drop the ops
 * of a newer group, so a version is offered only once an empty topic named for it exists. The topic
 * is the whole record: every instance sees it, it outlives them all, and an operator can create it
 * with any tool.
 */
public final class ClusterVersion {
  private static final String MARK = "-rules" + RulesVersion.NEWEST.number();

  /** Streams adds the number of the thread to a member's name. */
  private static final Pattern MARKED_THREAD = Pattern.compile(".*" + MARK + "-\\d+");

  private final Cluster cluster;
  private final Settings settings;

  public ClusterVersion(Cluster cluster, Settings settings) {
    this.cluster = cluster;
    this.settings = settings;
  }

  /**
   * Returns an instance's name as a static member, which tells it from one of an older release. A
   * client id would not: Kafka keeps the former one when a member is replaced under the same name.
   */
  public static String memberName(String instanceId) {
    return instanceId + MARK;
  }

  public String topic() {
    return settings.topics().rulesVersion(RulesVersion.NEWEST.number());
  }

  public RulesVersion offered() {
    try {
      cluster.get(cluster.admin().describeTopics(List.of(topic())).allTopicNames());
      return RulesVersion.NEWEST;
    } catch (ClusterException e) {
      if (e.getCause() instanceof UnknownTopicOrPartitionException) return RulesVersion.V1;
      throw e;
    }
  }

  /** Returns whether no instance of any release has run here. The topics must exist. */
  public boolean isFresh() {
    if (cluster.instances().isPresent()) return false;
    Map<TopicPartition, OffsetSpec> ends = new HashMap<>();
    IntStream.range(0, settings.count(Setting.TOPIC_PARTITIONS))
        .forEach(
            number ->
                ends.put(
                    new TopicPartition(settings.topics().events(), number), OffsetSpec.latest()));
    return cluster.get(cluster.admin().listOffsets(ends).all()).values().stream()
        .allMatch(end -> end.offset() == 0);
  }

  /** Returns the host of each stream thread that runs an older release. */
  public List<String> olderInstances() {
    Optional<ConsumerGroupDescription> group = cluster.instances();
    return group.stream()
        .flatMap(it -> it.members().stream())
        .filter(member -> !MARKED_THREAD.matcher(member.groupInstanceId().orElse("")).matches())
        .map(MemberDescription::host)
        .map(host -> host.replaceFirst("^/", ""))
        .distinct()
        .sorted()
        .toList();
  }

  /** Offers the newest version from now on. */
  public void raise() {

    try {
      NewTopic marker = new TopicCreation(cluster, settings).marker(topic());
      cluster.get(cluster.admin().createTopics(List.of(marker)).all());
    } catch (ClusterException e) {
      if (!(e.getCause() instanceof TopicExistsException)) throw e;
    }
  }
}
