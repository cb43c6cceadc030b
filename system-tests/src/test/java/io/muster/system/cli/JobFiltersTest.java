package io.muster.system.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.util.JsonFormat;
import io.muster.cli.Finished;
import io.muster.client.Muster;
import io.muster.proto.Op;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Finding jobs and changing them in bulk, as in an incident. */
class JobFiltersTest {
  private static final String TRACE =
      "Traceback (most recent call last):\\n  File \\\"a.py\\\", line 3\\n    go()\\n";

  @RegisterExtension final FreshGroup group = new FreshGroup();

  @Test
  void aCauseIsFoundAndJustItsJobsAreRetried() throws IOException {
    breakSomeJobs();
    assertThat(group.run("jobs", "--newest", "--state", "failed", "--limit", "1").text())
        .hasLineCount(2)
        .containsPattern(
            "CREATED +DELAYED UNTIL +FINISHED +ERROR\nm-10 .* 20\\S+Z +20\\S+Z +KeyError: 10$");
    Finished causes = group.run("jobs", "--causes", "--json").ok();
    assertThat(causes.column("summary")).containsExactly("KeyError: #", "disk full");
    assertThat(causes.column("count")).containsExactly("2", "1");

    String cause = causes.column("causeId").get(0);
    Finished dry = group.run("retry", "--cause", cause, "--dry-run");
    assertThat(dry.text()).isEqualTo("would retry 2 jobs");
    assertThat(dry.err()).contains("m-9, m-10");
    assertThat(group.run("retry", "--cause", cause).text()).isEqualTo("retried 2 jobs");
    assertThat(ids("--state", "failed")).containsExactly("m-8");
    assertThat(group.run("jobs", "--counts").text())
        .containsPattern("READY +DELAYED\nmail +4 +0 +0 +1 +0 +0 +0 +3 +1$");
  }

  @Test
  @Tag("full")
  void filtersCombineAndAReplicaGivesTheSameAnswers() throws IOException {
    breakSomeJobs();
    group.run("sync").ok();
    Map.of(
            "--newest", "later now m-10 m-9 m-8",
            "--since 1h --id-prefix m-", "m-8 m-9 m-10",
            "--since 2999-01-01T00:00Z", "",
            "--key eu.* --error keyerror", "m-9",
            "--state delayed,failed --key eu.* --newest", "later m-9",
            "--state ready --kind mail --for owner", "now",
            "--kind mail --for owner --newest", "now",
            "--overdue --newest", "")
        .forEach(
            (options, ids) -> {
              assertThat(String.join(" ", ids(options.split(" ")))).as(options).isEqualTo(ids);
              assertThat(String.join(" ", ids((options + " --offline").split(" "))))
                  .as(options)
                  .isEqualTo(ids);
            });
    for (String summary : List.of("--counts", "--causes")) {
      assertThat(group.run("jobs", summary, "--offline").text())
          .isEqualTo(group.run("jobs", summary).text());
    }
    assertThat(group.run("jobs", "--counts", "--key", "eu.*", "--json").column("failed"))
        .containsExactly("1");

    assertThat(group.run("retry", "--error", "disk", "--offline").text())
        .isEqualTo("queued: retried 1 job");
    group.run("sync").ok();
    assertThat(ids("--state", "ready")).containsExactly("m-8", "now");
  }

  @Test
  @Tag("full")
  void queuesAndMetricsTellOfJobsThatNoWorkerServes() throws IOException {
    group.run("submit", "typo").ok();
    group.run("submit", "typo", "--delay", "1h").ok();
    group.run("submit", "typo", "--delay", "1h").ok();
    assertThat(group.run("jobs", "--queues").text())
        .containsPattern("\ntypo +1 +\\S+ +by no worker$");
    try (InputStream metrics =
        URI.create(group.service().url() + "/metrics").toURL().openStream()) {
      String label = "{group=\"" + group.groupId() + "\"} ";
      assertThat(new String(metrics.readAllBytes(), StandardCharsets.UTF_8))
          .contains(
              "muster_group_ready_jobs" + label + "1.0",
              "muster_group_delayed_jobs" + label + "2.0");
    }
  }

  @Test
  @Tag("full")
  void graphTasksAreCancelledButLeftToTheirGraphToRetry() throws IOException {
    send("{'scheduleGraph': {'graphId': 'g', 'tasks': [{'name': 'a', 'kind': 'k'}]}}");
    group.run("submit", "k").ok();
    Finished cancelled = group.run("cancel", "--kind", "k");
    assertThat(cancelled.text()).isEqualTo("cancelled 2 jobs");
    assertThat(cancelled.err()).contains("1 graph task", "muster graph cancel");
    assertThat(group.run("retry", "--kind", "k").ok().err()).contains("add --state cancelled");
    Finished retried = group.run("retry", "--state", "cancelled");
    assertThat(retried.text()).isEqualTo("retried 1 job, skipped 1");
    assertThat(retried.err()).contains("runs such as g;", "muster graph rerun");
  }

  @Test
  @Tag("full")
  void aRefusedOrInterruptedChangeSaysHowFarItCame() throws IOException {
    group
        .run("submit", "--file", group.file("jobs.jsonl", "{\"kind\": \"k\"}\n".repeat(1_200)))
        .ok();
    group.member("watcher", "--can", "read");
    Finished refused = group.run("cancel", "--kind", "k", "--as", "watcher");
    assertThat(refused.exitCode()).isOne();
    assertThat(refused.out()).contains("cancelled 0 jobs, refused 1200");
    assertThat(refused.err()).containsOnlyOnce("MISSING_CAPABILITY");

    Finished stopped = group.shell().start("cancel", "--kind", "k").stop();
    assertThat(stopped.exitCode()).isOne();
    assertThat(stopped.out()).contains("cancelled 1000 jobs");
    assertThat(stopped.err()).contains("run it again");
    assertThat(group.run("cancel", "--kind", "k", "--json").column("cancelled"))
        .containsExactly("200");
  }

  @Test
  void noFilterOrAnEmptyOneChangesNothing() {
    group.run("submit", "k", "--id", "j").ok();
    for (String command : List.of("cancel", "retry")) {
      group.run(command).fails(2, "give job ids, or a filter");
      group.run(command, "--dry-run").fails(2, "give job ids, or a filter");
      group.run(command, "j", "--dry-run").fails(2, "goes with a filter");
      group.run(command, "j", "--kind", "k").fails(2, "not both");
      group.run(command, "--state", "completed").fails(2, "a completed job cannot be");
      group.run(command, "--since", "lately").fails(2, "--since takes");
      group.run(command, "--cause", "timeout").fails(2, "use --error");
      for (String option :
          List.of("--kind", "--state", "--key", "--id-prefix", "--since", "--error", "--cause")) {
        String other = option.equals("--kind") ? "--id-prefix=j" : "--kind=k";
        group.run(command, other, option, "").fails(2, option + " is empty");
      }
      // Unquoted, an unset variable leaves its option to take the next one as its value.
      group.run(command, "--kind", "k", "--key", "--dry-run").fails(2, "has no value");
    }
    group.run("retry", "--failed", "--state", "").fails(2, "state");
    assertThat(ids("--state", "pending", "--kind", "")).containsExactly("j");
  }

  private void breakSomeJobs() throws IOException {
    String schedule =
        "{'scheduleJob': {'jobId': '%s', 'kind': 'mail', 'key': '%s', 'runAtMs': %d}}";
    String fail = "{'failJob': {'jobId': '%s', 'attempt': 1, 'detail': '%s'}}";
    send(
        schedule.formatted("m-8", "", 0),
        schedule.formatted("m-9", "eu.1", 0),
        schedule.formatted("m-10", "us.1", 0),
        "{'claimNext': {'kinds': ['mail'], 'count': 3, 'leaseDurationMs': 60000}}",
        fail.formatted("m-8", "disk full"),
        fail.formatted("m-9", TRACE + "KeyError: 9"),
        fail.formatted("m-10", TRACE + "KeyError: 10"),
        schedule.formatted("now", "", 0),
        schedule.formatted("later", "eu.2", 9_000_000_000_000L));
  }

  private void send(String... actions) throws IOException {
    Op.Builder op = Op.newBuilder();
    JsonFormat.parser().merge("{'actions': [" + String.join(",", actions) + "]}", op);
    try (Muster owner =
        Muster.connect(group.service().url(), group.service().founder(), group.groupId())) {
      assertThat(owner.ops().publish(op).decided().join().getDetail()).isEmpty();
    }
  }

  private List<String> ids(String... options) {
    String[] command =
        Stream.concat(Stream.of("jobs", "--json"), Stream.of(options)).toArray(String[]::new);
    return group.run(command).ok().column("jobId");
  }
}
