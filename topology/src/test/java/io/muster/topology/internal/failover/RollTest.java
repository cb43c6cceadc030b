package io.muster.topology.internal.failover;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.state.HostInfo;
import org.junit.jupiter.api.Test;

/** A wrong match of an address to a name would have a living instance removed for a dead one. */
class RollTest {
  private static final HostInfo FIRST = new HostInfo("first", 7411);
  private static final HostInfo SECOND = new HostInfo("second", 7411);

  @Test
  void anInstanceIsKnownByThePartitionsOfAllItsThreads_inEitherRelease() {
    Roll roll =
        settled(
            thread("muster-1-rules2-1", 0),
            thread("muster-1-rules2-2", 1),
            thread("muster-1-rules2-3"),
            thread("muster-11-1", 2));

    assertThat(roll.instancesAt(Map.of(FIRST, partitions(0, 1), SECOND, partitions(2))))
        .isEqualTo(Map.of(FIRST, "muster-1-rules2", SECOND, "muster-11"));
    assertThat(roll.threadsOf("muster-1-rules2")).hasSize(3);
  }

  @Test
  void anAddressWhosePartitionsHaveMovedMatchesNobody() {
    Roll roll = settled(thread("a-1", 0), thread("b-1", 1, 2));

    assertThat(roll.instancesAt(Map.of(FIRST, partitions(0, 1), SECOND, partitions(2)))).isEmpty();
  }

  @Test
  void anInstanceWithOnlyStandbysIsKnownIfItIsTheOnlyOne() {
    Map<HostInfo, Set<TopicPartition>> idle = Map.of(FIRST, partitions());

    assertThat(settled(thread("a-1", 0), thread("b-1")).instancesAt(idle))
        .isEqualTo(Map.of(FIRST, "b"));
    assertThat(settled(thread("a-1"), thread("b-1")).instancesAt(idle)).isEmpty();
    assertThat(
            settled(thread("b-1")).instancesAt(Map.of(FIRST, partitions(), SECOND, partitions())))
        .isEmpty();
  }

  @Test
  void nobodyIsKnownDuringARebalance() {
    Roll roll = new Roll(List.of(thread("a-1")), false);

    assertThat(roll.instancesAt(Map.of(FIRST, partitions()))).isEmpty();
  }

  private static Roll settled(Roll.StreamThread... threads) {
    return new Roll(List.of(threads), true);
  }

  private static Roll.StreamThread thread(String name, int... partitions) {
    return new Roll.StreamThread(name, name + "-id", "client", partitions(partitions));
  }

  private static Set<TopicPartition> partitions(int... numbers) {
    return IntStream.of(numbers).mapToObj(it -> new TopicPartition("ops", it)).collect(toSet());
  }
}
