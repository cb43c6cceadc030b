package io.muster.processors.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.ops.internal.kafka.Partitions;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.text.Hex;
import java.util.Random;
import org.apache.kafka.common.utils.Utils;
import org.junit.jupiter.api.Test;

/** It stands here because this is the first module that has Kafka's own formula to compare with. */
class PartitionFormulaTest {
  @Test
  void aGroupAndItsRowsGoWhereKafkaPutsTheGroupId() {
    Random random = new Random(1);
    for (int i = 0; i < 10_000; i++) {
      byte[] id = new byte[16];
      random.nextBytes(id);
      String group = Hex.of(id);
      int count = 1 + random.nextInt(500);
      int kafkas = Utils.toPositive(Utils.murmur2(group.getBytes(UTF_8))) % count;

      assertThat(Partitions.of(group, count)).isEqualTo(kafkas);
      assertThat(Partitions.ofKey(Topics.rowKey(group, "j" + i).getBytes(UTF_8), count))
          .isEqualTo(kafkas);
    }
  }
}
