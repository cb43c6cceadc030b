package io.muster.topology.internal;

import static org.assertj.core.api.Assertions.assertThat;

import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

class RestoreProgressTest {
  @Test
  void anInstanceIsNotReadyUntilEachStoreIsRestoredOrGivenUp() {
    RestoreProgress progress = new RestoreProgress();
    TopicPartition first = new TopicPartition("changelog", 0);
    TopicPartition second = new TopicPartition("changelog", 1);

    progress.onRestoreStart(first, "rules", 100, 400);
    progress.onRestoreStart(second, "rules", 0, 50);
    progress.onBatchRestored(first, "rules", 300, 200);
    assertThat(progress.progress()).contains("restoring 2 stores: 150 of 350 records left");

    progress.onRestoreEnd(first, "rules", 300);
    assertThat(progress.remaining()).isEqualTo(50);
    progress.onRestoreSuspended(second, "rules", 0);
    assertThat(progress.progress()).isEmpty();
  }
}
