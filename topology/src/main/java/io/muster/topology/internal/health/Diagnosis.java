package io.muster.topology.internal.health;

import io.muster.ops.internal.kafka.Topics;
import io.muster.topology.internal.config.KafkaSettings;
import io.muster.topology.internal.config.Settings;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.ConsumerGroupDescription;
import org.apache.kafka.clients.admin.DescribeClusterOptions;
import org.apache.kafka.clients.admin.DescribeConfigsOptions;
import org.apache.kafka.clients.admin.DescribeConsumerGroupsOptions;
import org.apache.kafka.clients.admin.DescribeTopicsOptions;
import org.apache.kafka.clients.admin.MemberDescription;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.TopicPartitionInfo;
import org.apache.kafka.common.config.ConfigResource;

/** Works out why partitions stand still. A cause comes before the symptoms that it brings on. */
final class Diagnosis {
  private static final List<String> KAFKAS_OWN =
      List.of("__consumer_offsets", "__transaction_state");

  private final Admin admin;
  private final Settings settings;
  private final boolean reachable;
  private final Map<TopicPartition, Trouble> unavailable = new LinkedHashMap<>();
  private final Map<Integer, Trouble> told = new HashMap<>();
  private Optional<ConsumerGroupDescription> instances = Optional.empty();

  /** {@code notes} gives what instances say of themselves, by partition. */
  Diagnosis(Admin admin, Settings settings, Supplier<Map<Integer, Trouble>> notes) {
    this.admin = admin;
    this.settings = settings;
    DescribeClusterOptions briefly = new DescribeClusterOptions().timeoutMs(CallDeadline.MS);
    this.reachable = new CallDeadline().answer(admin.describeCluster(briefly).nodes()).isPresent();
    if (!reachable) return;
    findUnavailable();
    if (!unavailable.isEmpty()) return;
    told.putAll(notes.get());
    instances = describeInstances();
  }

  /** {@code open} has the transactions that linger on this partition of any topic. */
  Trouble of(int partition, List<LingeringTransaction> open) {
    if (!reachable) {
      String servers = new KafkaSettings(settings).bootstrapServers();
      return new Trouble(
          StallCause.KAFKA_UNREACHABLE, "there is no answer from Kafka at " + servers);
    }
    // One thread commits for many partitions, so another's topic can hold this one up too.
    return unavailable.entrySet().stream()
        .min(Comparator.comparing(each -> each.getKey().partition() != partition))
        .map(Map.Entry::getValue)
        .or(() -> firstOf(open.stream().filter(each -> !isOfTheService(each))))
        .or(() -> Optional.ofNullable(told.get(partition)))
        .or(() -> firstOf(open.stream()))
        .orElseGet(() -> ofOwner(partition));
  }

  private boolean isOfTheService(LingeringTransaction transaction) {
    return transaction.transactionalId().startsWith(settings.applicationId() + "-");
  }

  private static Optional<Trouble> firstOf(Stream<LingeringTransaction> transactions) {
    return transactions.findFirst().map(LingeringTransaction::trouble);
  }

  private Trouble ofOwner(int partition) {
    if (instances.isEmpty()) {
      return new Trouble(StallCause.NO_OWNER, "Kafka knows of no instance");
    }
    ConsumerGroupDescription group = instances.get();
    TopicPartition ops = new TopicPartition(settings.topics().ops(), partition);
    for (MemberDescription member : group.members()) {
      if (!member.assignment().topicPartitions().contains(ops)) continue;
      String host = member.host().replaceFirst("^/", "");
      return new Trouble(
          StallCause.UNKNOWN, "the instance on " + host + " has it, and commits nothing");
    }
    return new Trouble(
        StallCause.NO_OWNER,
        "no instance has it (consumer group %s is %s, with %d stream threads)"
            .formatted(group.groupId(), group.groupState(), group.members().size()));
  }

  private Optional<ConsumerGroupDescription> describeInstances() {
    String group = settings.applicationId();
    DescribeConsumerGroupsOptions briefly =
        new DescribeConsumerGroupsOptions().timeoutMs(CallDeadline.MS);
    return new CallDeadline()
        .answer(admin.describeConsumerGroups(List.of(group), briefly).describedGroups().get(group));
  }

  private void findUnavailable() {
    Topics topics = settings.topics();
    List<String> names = new ArrayList<>(List.of(topics.ops(), topics.events(), topics.rejected()));
    names.addAll(settings.stateTopics());
    names.addAll(KAFKAS_OWN);
    CallDeadline deadline = new CallDeadline();
    DescribeTopicsOptions briefly = new DescribeTopicsOptions().timeoutMs(CallDeadline.MS);
    var described = admin.describeTopics(names, briefly).topicNameValues();
    for (String name : names) {
      deadline.answer(described.get(name)).ifPresent(topic -> findUnavailable(topic, deadline));
    }
  }

  private void findUnavailable(TopicDescription topic, CallDeadline deadline) {
    boolean whole =
        topic.partitions().stream().allMatch(it -> it.isr().size() == it.replicas().size());
    int wanted = whole ? 1 : leastInSync(topic.name(), deadline);
    for (TopicPartitionInfo info : topic.partitions()) {
      TopicPartition partition = new TopicPartition(topic.name(), info.partition());
      List<Integer> brokers = info.replicas().stream().map(Node::id).toList();
      String detail;
      if (info.leader() == null || info.leader().isEmpty()) {
        detail = "%s has no leader among brokers %s".formatted(partition, brokers);
      } else if (info.isr().size() < Math.min(wanted, brokers.size())) {
        detail =
            "%s is in sync on %d of brokers %s, and min.insync.replicas is %d"
                .formatted(partition, info.isr().size(), brokers, wanted);
      } else {
        continue;
      }
      unavailable.put(partition, new Trouble(StallCause.TOPIC_UNAVAILABLE, detail));
    }
  }

  private int leastInSync(String topic, CallDeadline deadline) {
    ConfigResource resource = new ConfigResource(ConfigResource.Type.TOPIC, topic);
    DescribeConfigsOptions briefly = new DescribeConfigsOptions().timeoutMs(CallDeadline.MS);
    return deadline
        .answer(admin.describeConfigs(List.of(resource), briefly).values().get(resource))
        .map(config -> config.get("min.insync.replicas"))
        .map(ConfigEntry::value)
        .map(Integer::parseInt)
        .orElse(1);
  }
}
