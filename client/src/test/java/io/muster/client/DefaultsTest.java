package io.muster.client;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.proto.Action;
import io.muster.proto.RetryPolicy;
import io.muster.proto.ScheduleJob;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A default never overrides a value that the caller gave. */
class DefaultsTest {
  private static final SigningKey KEY = SigningKey.generate();
  private static final String GROUP = GroupIds.of(KEY.did(), "g");

  @ParameterizedTest
  @CsvSource({"21600000, 0, 21600000", "21600000, 60000, 60000", "3600000, 0, 0"})
  void onlyACapThatWasGivenCutsTheFirstBackoff(
      int firstMs, int givenCapMs, int sentCapMs, @TempDir Path folder) {
    RetryPolicy retry =
        RetryPolicy.newBuilder().setBackoffMs(firstMs).setMaxBackoffMs(givenCapMs).build();
    JobRequest job = JobRequest.of(ScheduleJob.newBuilder().setKind("k").setRetry(retry).build());
    Outbox outbox = Outbox.open(folder, GROUP);
    try (Muster muster = outbox.connect(KEY)) {
      muster.submit(job).accepted().join();
      muster.admin().schedule("s", "0 2 * * *", ZoneOffset.UTC, job);
      muster.graphs().submit(GraphPlan.builder().task("t", "k", new byte[0]).retry(retry).build());
    }

    List<Action> sent = outbox.verifiedOps().stream().map(op -> op.op().getActions(0)).toList();
    assertThat(
            List.of(
                sent.get(0).getScheduleJob().getRetry(),
                sent.get(1).getSetSchedule().getSchedule().getRetry(),
                sent.get(2).getScheduleGraph().getRetry()))
        .containsOnly(retry.toBuilder().setMaxBackoffMs(sentCapMs).build());
  }

  @Test
  void aShortTimeoutAlsoEndsTheWaitForAFirstAnswer() {
    Muster.Builder builder =
        Muster.builder("http://localhost", KEY, GROUP).timeout(Duration.ofMillis(100));

    assertThat(builder.options().connectTimeout()).hasMillis(100);
    assertThat(builder.connectTimeout(Duration.ofSeconds(9)).options().connectTimeout())
        .hasSeconds(9);
  }
}
