package io.muster.system.cli;

import static io.muster.system.cli.FreshGroup.eventually;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import io.muster.cli.Shell;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class JobCommandsTest {
  @RegisterExtension final FreshGroup group = new FreshGroup();

  @Test
  void aRowHasTheContractsFieldsEvenBeforeAnyClaim() {
    assertThat(group.run("submit", "mail", "--id", "m-1", "--payload", "@hi").text())
        .isEqualTo("m-1");
    group.run("submit", "other").ok();

    JsonObject row =
        group.run("jobs", "--state", "Pending", "--kind", "mail", "--json").rows().get(0);
    assertThat(
            Stream.of("jobId", "kind", "state", "claimer", "attempt")
                .map(f -> row.get(f).getAsString()))
        .containsExactly("m-1", "mail", "PENDING", "", "0");
    assertThat(group.run("job", "m-1").text())
        .containsPattern("payload +@hi")
        .containsPattern("why +\\S");
    assertThat(group.run("jobs", "--counts", "--json").column("pending")).containsExactly("1", "1");
    assertThat(group.run("jobs", "--kind", "mail", "--for", "owner", "--json").column("jobId"))
        .containsExactly("m-1");
    group.run("job", "nope").fails(1, "no job \"nope\"");
    group.run("jobs", "--state", "done").fails(2, "is not a state");
  }

  @Test
  void anIdTakesTheSameJobAgainButNotAnother() {
    group.run("submit", "mail", "--id", "m", "--payload", "a").ok();
    group.run("submit", "mail", "--id", "m", "--payload", "a").ok();
    group.run("submit", "mail", "--id", "m", "--payload", "b").fails(1, "JOB_ID_TAKEN");

    String lines = "{\"id\":\"m\",\"kind\":\"other\"}\n{\"id\":\"n\",\"kind\":\"other\"}";
    group.shell().pipe(lines, "submit", "--file", "-").fails(1, "\"m\"", "JOB_ID_TAKEN");
    assertThat(group.run("jobs", "--json").column("jobId")).containsExactlyInAnyOrder("m", "n");
  }

  @Test
  void aJobThatExistsIsTakenAgainAfterItsDeadline() {
    Instant past = Instant.parse("2020-01-01T00:00:00Z");
    try (Muster muster =
        Muster.connect(group.service().url(), group.service().founder(), group.groupId())) {
      muster.submit(JobRequest.of("k", "").id("old").deadline(past)).accepted().join();
    }

    group.run("submit", "k", "--id", "old", "--deadline", past.toString()).ok();
    group
        .run("submit", "k", "--id", "new", "--deadline", past.toString())
        .fails(2, "can never run");
  }

  @Test
  void optionsReachTheJobAndALineWinsOverThem() throws IOException {
    String file =
        group.file(
            "jobs.jsonl",
            """
            {"id":"a","payload":{"n":1.50},"priority":-2,"runAt":"2100-01-01T01:00+01:00"}
            {"id":7,"kind":"b","payloadBase64":"AP8=","attempts":9}
            """);
    group
        .run("submit", "k", "--file", file, "--priority", "4", "--key", "c-1", "--backoff", "1.5s")
        .ok();

    JsonObject first = group.awaitJob("a", "PENDING");
    assertThat(Base64.getDecoder().decode(first.get("payload").getAsString()))
        .asString(UTF_8)
        .isEqualTo("{\"n\":1.50}");
    assertThat(first.get("priority").getAsInt()).isEqualTo(-2);
    assertThat(first.get("runAtMs").getAsLong()).isEqualTo(4_102_444_800_000L);
    assertThat(group.awaitJob("7", "PENDING").toString())
        .contains(
            "\"AP8=\"",
            "\"priority\":4",
            "\"key\":\"c-1\"",
            "\"maxAttempts\":9",
            "\"backoffMs\":1500");
  }

  @Test
  void aFileFromAWindowsEditorReadsTheSame() throws IOException {
    String text = "\uFEFF{\"id\":\"Zoë\",\"kind\":\"k\"}\r\n \r\n{\"id\":\"二\",\"kind\":\"k\"}";
    Path file = Files.writeString(group.home().resolve("jobs.jsonl"), text, UTF_16LE);

    assertThat(group.run("submit", "--file", file.toString()).text()).isEqualTo("submitted 2 jobs");
    assertThat(group.run("jobs", "--json").column("jobId")).containsExactlyInAnyOrder("Zoë", "二");
  }

  @Test
  void aJobsTextCannotSteerTheTerminal() {
    String id = "a\u001b[2J\nb\u009b";
    group.run("submit", "k", "--id", id).ok();

    assertThat(group.run("jobs").text()).hasLineCount(2).contains("a\\u001b[2J\\nb\\u009b");
    assertThat(group.run("jobs", "--json").column("jobId")).containsExactly(id);
  }

  @Test
  void failedJobsAreRetriedInBulkAndCancelledOnesById() {
    try (Shell.Running worker = group.shell().start("worker", "--kind", "*", "--exec", "exit 3")) {
      for (String id : List.of("a1", "a2", "b1")) {
        group
            .run("submit", id.substring(0, 1), "--id", id, "--attempts", "1", "--wait")
            .fails(1, "exit code 3");
      }
      assertThat(worker.stop().ok().err()).contains("3 failed");
    }
    assertThat(group.run("retry", "--failed", "--kind", "a").text()).isEqualTo("retried 2 jobs");
    assertThat(group.run("jobs", "--state", "failed", "--json").column("jobId"))
        .containsExactly("b1");

    group.run("cancel", "a1", "unknown").fails(1, "UNKNOWN_JOB");
    group.awaitJob("a1", "CANCELLED");
    group.run("retry", "a1").ok();
    group.awaitJob("a1", "PENDING");
    group.run("retry").fails(2, "--failed");
    assertThat(group.run("retry", "--failed", "--kind", "").ok().err()).contains("every kind");
  }

  @Test
  void aScheduleMakesJobsUntilItIsDeleted() {
    group
        .run("schedule", "set", "often", "tick", "--cron", "* * * * * *", "--zone", "Asia/Tokyo")
        .ok();

    assertThat(group.run("schedule", "list", "--json").column("timeZone"))
        .containsExactly("Asia/Tokyo");
    eventually(
        () -> group.run("jobs", "--json").column("scheduleId"), ids -> ids.contains("often"));
    group.run("schedule", "delete", "often").ok();
    assertThat(group.run("schedule", "list", "--json").ok().rows()).isEmpty();
    group.run("schedule", "set", "s", "k", "--cron", "often").fails(1, "MALFORMED_CRON");
    group
        .run("schedule", "set", "s", "k", "--cron", "* * * * *", "--zone", "Mars")
        .fails(2, "time zone");
  }

  @Test
  void limitsAreSetListedAndCleared() {
    group.run("limit", "set", "--kind", "mail", "--rate", "100", "--per", "1m").ok();
    group.run("limit", "set", "--key", "c.*", "--concurrency", "3").ok();
    assertThat(group.run("limit", "list").text())
        .containsPattern("kind +mail +- +100 per 1m")
        .containsPattern("key +c.\\* +3");

    group.run("limit", "clear", "--kind", "mail").ok();
    assertThat(group.run("limit", "list", "--json").column("name")).containsExactly("c.*");
    group.run("limit", "set", "--kind", "mail").fails(2, "--concurrency or --rate");
  }

  @Test
  void aRunThatIsLeftOutShowsWithItsReason() {
    String author = group.member("leaver", "--can", "schedule");
    group.run("schedule", "set", "often", "tick", "--cron", "* * * * * *", "--as", "leaver").ok();

    group.run("member", "remove", author).ok();

    eventually(
        () -> group.run("schedule", "list").out(),
        text -> text.contains(author + " is not a member"));
    assertThat(group.run("schedule", "list", "--json").out()).contains("NOT_A_MEMBER");
  }
}
