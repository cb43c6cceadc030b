package io.muster.topology.internal.failover;

import io.muster.topology.internal.cluster.Cluster;
import io.muster.topology.internal.cluster.ClusterException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.clients.admin.ConsumerGroupDescription;
import org.apache.kafka.clients.admin.DescribeConsumerGroupsOptions;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsOptions;
import org.apache.kafka.clients.admin.ListConsumerGroupOffsetsSpec;
import org.apache.kafka.clients.admin.MemberToRemove;
import org.apache.kafka.clients.admin.RemoveMembersFromConsumerGroupOptions;
import org.apache.kafka.clients.admin.RemoveMembersFromConsumerGroupResult;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.GroupState;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.GroupIdNotFoundException;
import org.apache.kafka.common.errors.UnknownMemberIdException;

/** The consumer group of all stream threads. Its methods throw {@link ClusterException}. */
record ConsumerGroup(Cluster cluster, String id) {
  /** A call that Kafka kept trying for longer could act on what is no longer so. */
  private static final int PATIENCE_MS = 3_000;

  Roll roll() {
    DescribeConsumerGroupsOptions soon = new DescribeConsumerGroupsOptions().timeoutMs(PATIENCE_MS);
    try {
      ConsumerGroupDescription group =
          cluster.get(
              cluster.admin().describeConsumerGroups(List.of(id), soon).describedGroups().get(id));
      return new Roll(
          group.members().stream().map(Roll.StreamThread::of).toList(),
          group.groupState() == GroupState.STABLE);
    } catch (ClusterException e) {
      if (e.getCause() instanceof GroupIdNotFoundException) return new Roll(List.of(), false);
      throw e;
    }
  }

  /** Returns the offsets last committed. It does not wait for those that are pending. */
  Map<TopicPartition, OffsetAndMetadata> offsets(Set<TopicPartition> partitions) {
    if (partitions.isEmpty()) return Map.of();
    return cluster.get(
        cluster
            .admin()
            .listConsumerGroupOffsets(
                Map.of(id, new ListConsumerGroupOffsetsSpec().topicPartitions(partitions)),
                new ListConsumerGroupOffsetsOptions().timeoutMs(PATIENCE_MS))
            .partitionsToOffsetAndMetadata(id));
  }

  /** Removes threads, and returns false if they had all gone already. */
  boolean remove(Collection<Roll.StreamThread> threads, String reason) {
    List<MemberToRemove> members =
        threads.stream().map(it -> new MemberToRemove(it.name())).toList();
    RemoveMembersFromConsumerGroupOptions options =
        new RemoveMembersFromConsumerGroupOptions(members).timeoutMs(PATIENCE_MS);
    options.reason(reason);
    RemoveMembersFromConsumerGroupResult result =
        cluster.admin().removeMembersFromConsumerGroup(id, options);
    boolean any = false;
    for (MemberToRemove member : members) {
      try {
        cluster.get(result.memberResult(member));
        any = true;
      } catch (ClusterException e) {
        if (!(e.getCause() instanceof UnknownMemberIdException)) throw e;
      }
    }
    return any;
  }
}
