package io.muster.system.service;

import static io.muster.system.service.Ops.claim;
import static io.muster.system.service.Ops.complete;
import static io.muster.system.service.Ops.schedule;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.cli.MusterProcess;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Receipt;
import io.muster.testkit.TestService;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListTransactionsOptions;
import org.apache.kafka.clients.admin.TransactionState;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An instance is killed in the middle of its transactions, and its standby takes over. */
@Tag("full")
class FailoverTest {
  @TempDir private Path home;

  /**
   * With this timeout, the test ends only if the survivor aborts the dead instance's transaction.
   */
  @AutoClose
  private final TestService survivor =
      TestService.start(Map.of("streams.producer.transaction.timeout.ms", "900000"));

  @Test
  void receiptsGoOnAndNoneIsTakenBack() {
    Map<String, String> environment = new HashMap<>();
    survivor
        .settings()
        .forEach(
            (name, value) ->
                environment.put(
                    "MUSTER_" + name.toUpperCase(Locale.ROOT).replace('.', '_'), value));
    environment.putAll(
        Map.of("MUSTER_HTTP_PORT", "0", "MUSTER_STATE_DIR", home.resolve("state").toString()));
    // A heartbeat then opens a transaction that stays open until the next op or the kill.
    environment.put("MUSTER_STREAMS_COMMIT_INTERVAL_MS", "600000");
    environment.put("MUSTER_HEARTBEAT_INTERVAL", "200ms");

    try (MusterProcess doomed = MusterProcess.start(home, environment, "serve");
        Kafka kafka = new Kafka(new Topics(survivor.topicPrefix()))) {
      doomed.awaitLine("ready");
      Http http = groupOwnedElsewhere();
      Receipt before = http.apply(schedule("before", "k"), claim("k", 1, 3_600_000));
      await().atMost(Http.PATIENCE).until(this::aTransactionLingers);

      doomed.kill();
      long killedNanos = System.nanoTime();
      VerifiedOp completion = http.ops().byOwner(complete("before", 1));
      Receipt after = http.receipt(completion, "?timeout_ms=110000");
      System.out.printf(
          "From SIGKILL to the next receipt: %.1f s%n", (System.nanoTime() - killedNanos) / 1e9);

      assertThat(after.getStatus()).isEqualTo(Receipt.Status.APPLIED);
      assertThat(http.get("/receipt?id=" + before.getOpId(), Receipt.parser())).isEqualTo(before);
      assertThat(kafka.receiptsUntil(completion))
          .extracting(Receipt::getSequence)
          .containsExactly(1L, 2L, 3L);
    }
  }

  private boolean aTransactionLingers() throws Exception {
    ListTransactionsOptions open =
        new ListTransactionsOptions()
            .filterStates(List.of(TransactionState.ONGOING))
            .filterOnDuration(1_000);
    try (Admin admin = Kafka.admin()) {
      return admin.listTransactions(open).all().get().stream()
          .anyMatch(it -> it.transactionalId().startsWith(survivor.topicPrefix()));
    }
  }

  private Http groupOwnedElsewhere() {
    Http any = Http.withNewGroup(survivor);
    await().atMost(Http.PATIENCE).until(() -> any.metric("muster_partitions_active") == 1);
    while (true) {
      Http http = Http.withNewGroup(survivor);
      double forwarded = http.metric("muster_http_forwarded_total");
      await()
          .atMost(Http.PATIENCE)
          .until(() -> http.read(survivor.founder(), "").statusCode() == 200);
      if (http.metric("muster_http_forwarded_total") > forwarded) return http;
    }
  }
}
