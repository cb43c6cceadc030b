package io.muster.system.upgrade;

import static io.muster.system.cli.FreshGroup.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.gson.JsonObject;
import io.muster.cli.Finished;
import io.muster.cli.MusterProcess;
import io.muster.cli.Shell;
import io.muster.ops.SigningKey;
import io.muster.testkit.TestBroker;
import io.muster.testkit.TestService;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/**
 * Release 0.1.0 fills a {@code dev} folder and is killed, and this release carries on. Much of the
 * unfinished work comes in pairs: what ends in 1 is finished before the group's upgrade, and what
 * ends in 2 after it.
 */
@Tag("full")
class DevFolderTest {
  private static final String[] DEV = {"dev", "--port", "0", "--kafka-port", "0"};
  private static final String JOBS =
      """
      {"id":"done","kind":"shout","payload":"done"}
      {"id":"failed","kind":"shout","payload":"fail"}
      {"id":"abandoned","kind":"shout","payload":"hang"}
      {"id":"next-week","kind":"shout","delay":"7d"}
      {"id":"held-1","kind":"held"}
      {"id":"held-2","kind":"held"}
      {"id":"lent-1","kind":"lent.1","payload":"lent"}
      {"id":"lent-2","kind":"lent.2","payload":"lent"}
      """;
  private static final String OPS =
      """
      {"label":"parent-1","actions":[{"noop":{}}]}
      {"label":"parent-2","actions":[{"noop":{}}]}
      {"after":["parent-1"],"actions":[{"scheduleJob":{"jobId":"child-1","kind":"child"}}]}
      {"after":["parent-2"],"actions":[{"scheduleJob":{"jobId":"child-2","kind":"child"}}]}
      {"actions":[{"claimNext":{"kinds":["held"],"count":2,"leaseDurationMs":3600000}}]}
      """;
  private static final String GRAPH =
      """
      tasks:
        - {name: t0, kind: step.0, run: echo 0 > f0, outputs: [f0]}
        - {name: t1, kind: step.1, run: (cat f0; echo 1) > f1, after: [t0], inputs: [f0], outputs: [f1]}
        - {name: t2, kind: step.2, run: (cat f1; echo 2) > f2, after: [t1], inputs: [f1], outputs: [f2]}
      """;

  @TempDir(cleanup = CleanupMode.ON_SUCCESS)
  Path home;

  private OldRelease old;
  private Shell shell;
  private String graphFile;
  private String runId;
  private String partner;
  private String token;
  private List<String> signedOps;
  private List<JsonObject> stillJobs;

  @BeforeEach
  void makeHome() throws IOException {
    old = new OldRelease(home);
    shell = new Shell(home);
    graphFile = write("project/graph.yaml", GRAPH);
  }

  @Test
  void everythingCarriesOnUnderBothVersionsAndRestores() throws IOException {
    try (MusterProcess dev = old.start(DEV)) {
      dev.awaitLine("ready");
      leaveADelegationAndASchedule();
      leaveAGraph();
      leaveJobsAndKill(dev);
    }

    try (MusterProcess dev = MusterProcess.start(home, DEV)) {
      dev.awaitLine("ready");
      assertThat(version()).isEqualTo(1);
      assertThat(stillJobs()).isEqualTo(stillJobs);
      assertThat(shell.run("job", "done", "--result").text()).isEqualTo("DONE");
      timersFire();
      carryOn(1);
      provokeRefusals();
      assertThat(version()).isEqualTo(1);
      JsonObject underOne = old.run("audit", "export", "audit-1", "--json").ok().rows().get(0);
      old.run(verify("audit-1", underOne)).ok();

      assertThat(shell.run("group", "upgrade").text()).contains("from version 1 to version 2");
      assertThat(version()).isEqualTo(2);
      assertThat(shell.run("group", "show").text()).containsPattern("rules version +2");
      carryOn(2);
      provokeRefusals();
      finishUp();

      JsonObject underBoth =
          shell.run("audit", "export", path("audit-2"), "--json").ok().rows().get(0);
      shell.run(verify("audit-2", underOne)).ok();
      assertThat(shell.run(verify("audit-2", underBoth)).ok().column("rootHash"))
          .containsExactly(text(underBoth, "rootHash"));
      old.run(verify("audit-2", underBoth)).fails(1, "verification failed");
      restores(underBoth);
      dev.stop().ok();
    }
  }

  private void leaveADelegationAndASchedule() {
    partner = old.run("key", "new", "partner").text();
    token =
        old.run("delegate", partner, "--can", "claim", "--kinds", "lent.", "--for", "1d").text();
    old.run("join", token).ok();
    old.run("schedule", "set", "often", "tick", "--cron", "*/2 * * * * *").ok();
  }

  private void leaveAGraph() {
    try (MusterProcess run = old.start("run", graphFile, "--workers", "0");
        MusterProcess worker = old.start("worker", "--tasks", "--kind", "step.0")) {
      runId =
          eventually(
                  () -> shell.run("graph", "list", "--json").column("graphId"),
                  ids -> !ids.isEmpty())
              .get(0);
      awaitJob(runId + "/t0", "COMPLETED");
      worker.stop().ok();
      assertThat(run.stop().err()).contains("the run goes on");
    }
  }

  private void leaveJobsAndKill(MusterProcess dev) throws IOException {
    old.run("submit", "--file", write("jobs.jsonl", JOBS)).ok();
    signedOps = old.run("op", "sign", write("ops.jsonl", OPS)).text().lines().toList();
    old.run("op", "publish", write("signed.jsonl", String.join("\n", signedOps.subList(2, 5))))
        .ok();
    awaitJob("held-2", "CLAIMED");
    String command = "read word; case $word in fail) exit 65;; hang) sleep 600;; esac; echo DONE";
    try (MusterProcess worker =
        old.start("worker", "--kind", "shout", "--exec", command, "--lease", "5s")) {
      awaitJob("done", "COMPLETED");
      awaitJob("failed", "FAILED");
      awaitJob("abandoned", "CLAIMED");
      stillJobs = stillJobs();
      old.run("submit", "shout", "--id", "soon", "--payload", "soon", "--delay", "10s").ok();
      dev.kill();
      worker.kill();
    }
  }

  /** The dead worker's lease runs out, and the short delay ends. */
  private void timersFire() {
    try (Shell.Running worker = shell.start("worker", "--kind", "shout", "--exec", "tr a-z A-Z")) {
      assertThat(number(awaitJob("abandoned", "COMPLETED"), "attempt")).isGreaterThan(1);
      JsonObject soon = awaitJob("soon", "COMPLETED");
      assertThat(number(soon, "claimedAtMs")).isGreaterThanOrEqualTo(number(soon, "runAtMs"));
      worker.stop().ok();
    }
    assertThat(shell.run("job", "abandoned", "--result").text()).isEqualTo("HANG");
  }

  /** Finishes one of each pair. */
  private void carryOn(int half) {
    int ticks = ticks();

    publish(signed("{'completeJob':{'jobId':'held-%d','attempt':1}}".formatted(half)));
    assertThat(number(awaitJob("held-" + half, "COMPLETED"), "attempt")).isEqualTo(1);

    assertThat(shell.run("op", "buffered", "--json").ok().rows()).hasSize(3 - half);
    shell.run("job", "child-" + half).fails(1, "there is no job");
    publish(signedOps.get(half - 1));
    awaitJob("child-" + half, "PENDING");

    try (Shell.Running lent =
            shell.start("worker", "--kind", "lent." + half, "--exec", "cat", "--as", "partner");
        Shell.Running tasks = shell.start("worker", "--tasks", "--kind", "step." + half)) {
      assertThat(text(awaitJob("lent-" + half, "COMPLETED"), "claimer")).isEqualTo(partner);
      awaitJob(runId + "/t" + half, "COMPLETED");
      lent.stop().ok();
      tasks.stop().ok();
    }

    eventually(this::ticks, now -> now > ticks);
    assertThat(text(awaitJob("next-week", "PENDING"), "hold")).isEqualTo("DELAYED");
  }

  private void provokeRefusals() {
    shell.run("submit", "shout", "--id", "done").fails(1, "JOB_ID_TAKEN");
    shell.run("cancel", "no-such-job").fails(1, "UNKNOWN_JOB");
    shell.run("submit", "shout", "--as", "partner").fails(1, "MISSING_CAPABILITY");
    shell.run("context", "create", "lab", "--as", "partner").fails(1, "NOT_AN_ADMIN");
    shell.run("group", "upgrade", "--as", "partner").fails(1, "NOT_THE_OWNER");
    shell.run("group", "create", "default").fails(1, "GROUP_EXISTS");
  }

  /** Collects the graph's output, and ends what would go on changing the group. */
  private void finishUp() {
    shell.run("run", graphFile, "--attach", runId).ok();
    assertThat(home.resolve("project/f2")).hasContent("0\n1\n2\n");
    shell.run("revoke", token).ok();
    shell.run("jobs", "--as", "partner").fails(1);
    shell.run("schedule", "delete", "often").ok();
  }

  private void restores(JsonObject export) throws IOException {
    List<JsonObject> jobs = shell.run("jobs", "--json").ok().rows();
    String key = path("dev/service.key");
    try (TestService empty = TestService.start(Map.of("service.key", key))) {
      Finished restored =
          shell.run(
              "restore",
              path("audit-2"),
              "--service-key",
              key,
              "--json",
              "--kafka",
              TestBroker.shared().bootstrapServers(),
              "--topic-prefix",
              empty.topicPrefix());
      assertThat(restored.ok().column("rootHash")).containsExactly(text(export, "rootHash"));

      shell.run("group", "use", "default", "--server", empty.url()).ok();
      assertThat(version()).isEqualTo(2);
      assertThat(shell.run("jobs", "--json").ok().rows()).isEqualTo(jobs);
      shell.run("cancel", "next-week").ok();
      JsonObject later = shell.run("audit", "export", path("audit-3"), "--json").ok().rows().get(0);
      assertThat(number(later, "entries")).isGreaterThan(number(export, "entries"));
      shell.run(verify("audit-3", export)).ok();
    }
  }

  /** Returns the command that holds a folder to the service's key and an export's checkpoint. */
  private String[] verify(String folder, JsonObject export) throws IOException {
    String did = SigningKey.load(home.resolve("dev/service.key")).did();
    String checkpoint = text(export, "entries") + ":" + text(export, "chainHead");
    return new String[] {
      "audit", "verify", path(folder), "--service-key", did, "--checkpoint", checkpoint, "--json"
    };
  }

  private int version() {
    return Versions.ofGroup(shell.run("group", "show", "--json"));
  }

  /** Returns the rows that no timer changes. */
  private List<JsonObject> stillJobs() {
    return shell.run("jobs", "--json").ok().rows().stream()
        .filter(job -> !text(job, "jobId").matches("abandoned|soon|often@.*"))
        .toList();
  }

  private int ticks() {
    return shell.run("jobs", "--kind", "tick", "--json").ok().rows().size();
  }

  @CanIgnoreReturnValue
  private JsonObject awaitJob(String id, String state) {
    return eventually(
            () -> shell.run("job", id, "--json"), job -> job.column("state").contains(state))
        .rows()
        .get(0);
  }

  private String signed(String action) {
    return shell
        .pipe("{\"actions\":[" + action.replace('\'', '"') + "]}", "op", "sign", "-")
        .text();
  }

  private void publish(String signedOp) {
    shell.pipe(signedOp, "op", "publish", "-").ok();
  }

  private String write(String name, String content) throws IOException {
    Files.createDirectories(home.resolve(name).getParent());
    return Files.writeString(home.resolve(name), content).toString();
  }

  private String path(String name) {
    return home.resolve(name).toString();
  }

  private static String text(JsonObject row, String field) {
    return row.get(field).getAsString();
  }

  private static long number(JsonObject row, String field) {
    return row.get(field).getAsLong();
  }
}
