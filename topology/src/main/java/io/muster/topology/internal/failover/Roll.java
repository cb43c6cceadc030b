package io.muster.topology.internal.failover;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toSet;

import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.admin.MemberDescription;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.state.HostInfo;

/**
 * The members of the consumer group at one moment.
 *
 * @param isSettled false during a rebalance, when Kafka does not say who has which partitions
 */
record Roll(List<StreamThread> threads, boolean isSettled) {
  /**
   * One member.
   *
   * @param name its static name: that of its instance, a dash and a number
   * @param memberId changes whenever it joins afresh, so it tells a process from its successor
   */
  record StreamThread(
      String name, String memberId, String clientId, Set<TopicPartition> partitions) {
    static StreamThread of(MemberDescription member) {
      return new StreamThread(
          member.groupInstanceId().orElse(""),
          member.consumerId(),
          member.clientId(),
          member.assignment().topicPartitions());
    }

    String instance() {
      return name.replaceFirst("-\\d+$", "");
    }
  }

  List<StreamThread> threadsOf(String instance) {
    return threads.stream().filter(thread -> thread.instance().equals(instance)).toList();
  }

  Set<String> memberIdsOf(String instance) {
    return threadsOf(instance).stream().map(StreamThread::memberId).collect(toSet());
  }

  /**
   * Returns the instance at each address. Streams knows addresses and Kafka knows names, and both
   * know the partitions. An address is left out unless its partitions name exactly one instance.
   */
  Map<HostInfo, String> instancesAt(Map<HostInfo, Set<TopicPartition>> owners) {
    if (!isSettled) return Map.of();
    Map<Set<TopicPartition>, List<String>> byPartitions =
        threads.stream()
            .map(StreamThread::instance)
            .distinct()
            .collect(groupingBy(this::partitionsOf));
    Map<HostInfo, String> found = new HashMap<>();
    owners.forEach(
        (address, partitions) -> {
          List<String> fitting = byPartitions.getOrDefault(partitions, List.of());
          if (fitting.size() == 1 && Collections.frequency(owners.values(), partitions) == 1) {
            found.put(address, fitting.get(0));
          }
        });
    return found;
  }

  Set<TopicPartition> partitionsOf(String instance) {
    return threadsOf(instance).stream().flatMap(it -> it.partitions().stream()).collect(toSet());
  }
}
