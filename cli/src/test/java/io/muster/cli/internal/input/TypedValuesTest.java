package io.muster.cli.internal.input;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Finished;
import io.muster.cli.OfflineHome;
import io.muster.proto.Action;
import io.muster.proto.ScheduleJob;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Options take what people type, and refuse what could mean two things. */
class TypedValuesTest {
  private OfflineHome home;

  @BeforeEach
  void makeAHome(@TempDir Path folder) throws IOException {
    home = OfflineHome.in(folder);
  }

  @Test
  void timesAndNumbers() {
    run(
            "submit",
            "k",
            "--backoff",
            "5min",
            "--priority",
            "1.0",
            "--run-at",
            "2030-01-31 09:00:00+01:00")
        .ok();

    ScheduleJob job = last().getScheduleJob();
    assertThat(job.getRetry().getBackoffMs()).isEqualTo(300_000);
    assertThat(job.getPriority()).isEqualTo(1);
    assertThat(Instant.ofEpochMilli(job.getRunAtMs())).isEqualTo("2030-01-31T08:00:00Z");
  }

  @ParameterizedTest
  @CsvSource({
    "--delay, 6M, 5min",
    "--run-at, 2030-01-31 09:00, --zone",
    "--deadline, 01/02/2030 09:00Z, year first",
    "--priority, 1.5, whole number",
    "--priority, 3000000000, 2147483647"
  })
  void aRefusalNamesTheOptionTheValueAndTheWayOut(String option, String typed, String advice) {
    run("submit", "k", option, typed).fails(2, option, typed, advice);
  }

  @Test
  void aZoneServesTheMomentsThatNameNone() {
    run(
            "submit",
            "k",
            "--zone",
            "asia/tokyo",
            "--run-at",
            "2030-01-31",
            "--deadline",
            "2030-02-01 09:00Z")
        .ok();

    ScheduleJob job = last().getScheduleJob();
    assertThat(Instant.ofEpochMilli(job.getRunAtMs())).isEqualTo("2030-01-30T15:00:00Z");
    assertThat(Instant.ofEpochMilli(job.getDeadlineMs())).isEqualTo("2030-02-01T09:00:00Z");
  }

  @ParameterizedTest
  @CsvSource({"europe/berlin, Europe/Berlin", "utc, UTC", "America/New York, America/New_York"})
  void aSchedulesZone(String typed, String meant) {
    run("schedule", "set", "s", "k", "--cron", "0 2 * * *", "--zone", typed).ok();

    assertThat(last().getSetSchedule().getSchedule().getTimeZone()).isEqualTo(meant);
  }

  @ParameterizedTest
  @CsvSource({"yes, true", "ON, true", "1, true", "No, false", "0, false", "False, false"})
  void yesOrNo(String typed, boolean meant) {
    run("group", "set", "--allow-list-only", typed).ok();

    assertThat(last().getUpdateSettings().getSettings().getAllowListOnly()).isEqualTo(meant);
  }

  @Test
  void aSize() {
    String module = home.shell().home().resolve("missing.wasm").toString();

    run("worker", "--kind", "k", "--wasm", module, "--max-output", "64 KiB")
        .fails(2, "does not exist");
    run("worker", "--kind", "k", "--wasm", module, "--max-output", "1MB")
        .fails(2, "262144", "1048576");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "route set gpu. owner",
        "route clear gpu.",
        "limit set --kind gpu. --rate 1",
        "limit set --key gpu. --rate 1",
        "member add owner --can claim --kinds cpu.*,gpu.",
        "delegate owner --can claim --kinds gpu.",
        "worker --kind cpu --kind gpu.",
        "jobs --kind gpu.",
        "retry --failed --kind gpu."
      })
  void aTrailingDotGetsAWarningThatNamesThePattern(String command) {
    assertThat(run(command.split(" ", -1)).err()).contains("warning: ", "\"gpu.\"", "'gpu.*'");
    assertThat(run(command.replace("gpu.", "gpu.*").split(" ", -1)).err())
        .doesNotContain("warning");
  }

  @Test
  void aTrailingDotKeepsItsMeaning() {
    run("route", "set", "gpu.", "owner").ok();
    assertThat(last().getRouteKind().getKind()).isEqualTo("gpu.");

    run("member", "add", "owner", "--can", "read", "--kinds", "gpu., cpu.*").ok();
    assertThat(last().getAddMember().getCapabilities(0).getKindPrefixesList())
        .containsExactly("gpu.", "cpu.");
  }

  @Test
  void aKindThatNoWorkerIsLikelyToMatchIsKeptAndWarnedOf() throws IOException {
    assertThat(run("submit", " shout ").ok().err()).contains("warning: ", "\" shout \"", "space");
    assertThat(last().getScheduleJob().getKind()).isEqualTo(" shout ");
    assertThat(run("submit", "shout.").ok().err()).contains("ends in a dot").doesNotContain("*");
    assertThat(run("schedule", "set", "s", "shout\u00a0", "--cron", "0 2 * * *").ok().err())
        .contains("warning: ", "space");
    assertThat(run("worker", "--kind", "a,b").err()).contains("\"a,b\"", "comma");

    Path graph = home.shell().home().resolve("graph.json");
    Files.writeString(graph, "{\"tasks\":[{\"name\":\"a\",\"run\":\"true\",\"kind\":\" gpu\"}]}");
    assertThat(run("graph", "check", graph.toString()).ok().err()).contains("\" gpu\"", "space");
  }

  @Test
  void inputThatIsPipedAndNotReadGetsOneHint() {
    List<Finished> unread =
        List.of(
            pipe("submit", "shout"),
            pipe("submit", "shout", "--payload", "-"),
            pipe("schedule", "set", "s", "shout", "--cron", "0 2 * * *"));
    List<Finished> meant =
        List.of(
            run("submit", "shout"),
            pipe("submit", "shout", "--payload", ""),
            pipe("submit", "shout", "--payload-file", "-"));

    assertThat(unread)
        .allSatisfy(it -> assertThat(it.ok().err()).containsOnlyOnce("--payload-file -"));
    assertThat(meant).allSatisfy(it -> assertThat(it.ok().err()).doesNotContain("--payload-file"));
    assertThat(home.queued().get(0).getScheduleJob().getPayload()).isEmpty();
  }

  @Test
  void idsAndHashesAreTakenInEitherCase() {
    run("submit", "k", "--group", " " + home.groupId().toUpperCase(Locale.ROOT)).ok();
    run("route", "set", "k", " " + home.key().did() + "\r").ok();

    assertThat(last().getRouteKind().getRoute()).isEqualTo(home.key().did());
    assertThat(home.queued()).hasSize(2);
  }

  private Action last() {
    List<Action> queued = home.queued();
    return queued.get(queued.size() - 1);
  }

  private Finished run(String... args) {
    return home.shell().run(offline(args));
  }

  private Finished pipe(String... args) {
    return home.shell().pipe("hi\n", offline(args));
  }

  private static String[] offline(String... args) {
    return Stream.concat(Stream.of(args), Stream.of("--offline")).toArray(String[]::new);
  }
}
