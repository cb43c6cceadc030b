package io.muster.system.cli;

import static io.muster.system.cli.FreshGroup.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import io.muster.cli.Finished;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.proto.GroupRow;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ScheduleCommandsTest {
  private static final String NEW_YEAR = "0 0 0 1 1 ? 2150-2160";

  @RegisterExtension final FreshGroup group = new FreshGroup();

  @Test
  void aScheduleIsPaused_runByHandAndResumed_andTheLogSaysByWhom() {
    group.member("alice", "--can", "schedule", "--name", "alice");
    group.member("console", "--can", "pause", "--name", "console");
    assertThat(set("yearly", NEW_YEAR, "--zone", "Asia/Tokyo").text().lines())
        .containsExactly(
            "set yearly",
            "next run  2149-12-31T15:00:00Z  Thu 1 Jan 00:00:00 Asia/Tokyo",
            "next run  2150-12-31T15:00:00Z  Fri 1 Jan 00:00:00 Asia/Tokyo",
            "next run  2151-12-31T15:00:00Z  Sat 1 Jan 00:00:00 Asia/Tokyo");

    group.run("schedule", "pause", "yearly", "--as", "console").ok();
    assertThat(set("yearly", NEW_YEAR, "--overlap", "skip").text()).contains("paused by console (");
    assertThat(group.run("schedule", "list").text()).containsPattern("paused by console .* skip");
    String id = group.run("schedule", "run", "yearly", "--as", "alice").text();
    group.run("schedule", "run", "yearly").fails(1, id, "is unfinished");
    assertThat(group.run("audit", "job", id).text())
        .containsPattern("scheduled +alice \\(.* by hand");
    assertThat(group.run("audit", "job", "yearly@2151-01-01T00:00:00Z").text())
        .containsPattern("schedule paused +console \\(");

    assertThat(group.run("schedule", "resume", "yearly").text()).isEqualTo("resumed yearly");
    assertThat(group.run("schedule", "list").text())
        .contains("2150-01-01T00:00:00Z 2151-01-01T00:00:00Z 2152-01-01T00:00:00Z");
    assertThat(group.run("log").text())
        .containsSubsequence(
            "\"yearly\" set by did:key:",
            "\"yearly\" paused by console (",
            "and still paused",
            "\"yearly\" run by alice (",
            id,
            "\"yearly\" resumed by did:key:");
  }

  @Test
  @Tag("full")
  void aRunThatWouldOverlapIsLeftOut_andTheAuditSaysWhy() {
    set("often", "* * * * * ?", "--overlap", "skip").ok();

    JsonObject row =
        eventually(
            () -> group.run("schedule", "list", "--json").rows().get(0),
            it -> it.has("leftOutRun"));
    group.run("schedule", "pause", "often").ok();

    List<String> jobs = group.run("jobs", "--json").column("jobId");
    long dueMs = row.getAsJsonObject("leftOutRun").get("dueMs").getAsLong();
    String why = "run \"" + jobs.get(0) + "\" is unfinished";
    assertThat(jobs).hasSize(1);
    assertThat(group.run("audit", "job", "often@" + Instant.ofEpochMilli(dueMs)).text())
        .contains("left out", why);
    assertThat(group.run("log").text()).contains("\"often\" left out its run of ", why);
    group.run("audit", "job", "often@2150-01-01T00:00:00.500Z").fails(1, "has no job");
  }

  @Test
  @Tag("full")
  void aGroupOnVersion1GetsWhatItCanSay_andIsToldToUpgradeForTheRest() {
    group.useGroupOfVersion(1);

    assertThat(set("week", "30 22 * * SUN-THU").text().lines()).hasSize(4);
    assertThat(group.run("schedule", "list", "--json").column("cron"))
        .containsExactly("30 22 * * 0-4");
    set("last", "0 0 L * *").fails(1, "muster group upgrade");
    set("bad", "0 25 * * *").fails(1, "hour field");
    set("bad", "0 25 * * *", "--offline").fails(2, "hour field");
    set("week", "@daily", "--overlap", "skip").fails(1, "muster group upgrade");
    group.run("schedule", "pause", "week").fails(1, "muster group upgrade");

    group.run("group", "upgrade").ok();
    assertThat(set("last", "0 0 L * *", "--json").rows().get(0).getAsJsonArray("nextRunsMs"))
        .hasSize(3);
    assertThat(set("third", "0 0 0 ? * 6#3").ok().err()).contains("Quartz");
    assertThat(group.run("schedule", "resume", "week").text()).isEqualTo("week was not paused");
  }

  @Test
  @Tag("full")
  void theSdkDoesTheSame() {
    try (Muster muster =
        Muster.connect(group.service().url(), group.service().founder(), group.groupId())) {
      muster.admin().schedule("s", NEW_YEAR, ZoneId.of("UTC"), JobRequest.of("k", "hi"));
      muster.admin().pauseSchedule("s");
      muster.admin().nameMember(muster.did(), "Jose\u0301");
      String id = muster.admin().runSchedule("s").orElseThrow();

      assertThat(muster.queries().job(id).orElseThrow().getPayload().toStringUtf8())
          .isEqualTo("hi");
      assertThat(muster.queries().rows("member/").map(row -> row.getMember().getName()))
          .containsExactly("José");
      assertThat(muster.queries().rows("schedule/").map(GroupRow::getNextRunsMsCount))
          .containsExactly(0);
      muster.admin().resumeSchedule("s");
      assertThat(muster.queries().rows("schedule/").map(GroupRow::getNextRunsMsCount))
          .containsExactly(3);
    }
  }

  private Finished set(String id, String cron, String... options) {
    return group.run(
        Stream.concat(Stream.of("schedule", "set", id, "tick", "--cron", cron), Stream.of(options))
            .toArray(String[]::new));
  }
}
