package io.muster.system.audit;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.client.JobFailure;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Worker;
import io.muster.proto.Settings;
import io.muster.system.Checkout;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("full")
class JdbcSinkTest {
  private static final String AWKWARD_ID =
      "graph/O'Brien \"\u00e9\ud83d\ude00\"; drop table muster_jobs";

  @Test
  void eventsAndRosterRowsArriveInPostgresThroughAStockSink(@TempDir Path home) throws Exception {
    String documentedQuery = Checkout.codeBlocks("docs/kafka-ecosystem.md", "sql").get(0);
    try (Site site = new Site(home, Map.of());
        Postgres postgres = new Postgres(home);
        ConnectWorker worker =
            new ConnectWorker(
                site, postgres.environment(), "jdbc-events.properties", "jdbc-roster.properties")) {
      site.runJobs("job", 20);
      failWithNul(site.owner);
      site.stopWorker();
      long entries = site.checkpoint().getSequence();

      Map<String, String> answers =
          Map.of(
              documentedQuery,
              site.owner.did() + "|20",
              "select count(distinct sequence) from muster_events where type = 'entry'"
                  + " and log_time > '2020-01-01' and sequence <= "
                  + entries,
              Long.toString(entries),
              "select count(*) from muster_jobs where state = 'COMPLETED' and attempt = 1"
                  + " and finished_at >= created_at and group_id = '"
                  + site.owner.groupId()
                  + "'",
              "20",
              "select job_id, error from muster_jobs where state = 'FAILED'",
              AWKWARD_ID + "|a\ufffdb");
      answers.forEach(
          (sql, answer) ->
              worker.awaitThat(() -> assertThat(postgres.query(sql).text()).isEqualTo(answer)));

      site.owner.admin().updateSettings(Settings.newBuilder().setJobRetentionMs(1_000).build());
      worker.awaitThat(
          () ->
              assertThat(postgres.query("select count(*) from muster_jobs").text()).isEqualTo("0"));
    }
  }

  private static void failWithNul(Muster owner) {
    Worker failing =
        owner
            .worker()
            .handle(
                "fail",
                job -> {
                  throw JobFailure.permanent("a\0b");
                })
            .start();
    try (failing) {
      Muster.await(owner.submit(JobRequest.of("fail", "").id(AWKWARD_ID)).finished());
    }
  }
}
