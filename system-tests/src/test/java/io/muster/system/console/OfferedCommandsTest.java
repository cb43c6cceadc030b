package io.muster.system.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Shell;
import io.muster.client.GraphPlan;
import io.muster.client.JobRequest;
import io.muster.proto.Job;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The commands that pages offer, copied into a real shell and run. */
class OfferedCommandsTest extends InBrowser {

  @ParameterizedTest
  @ValueSource(
      strings = {
        "plain-1",
        "it's $(touch x) `touch x` \\ !! *; touch x",
        "--help",
        "@file",
        "a\nb\u001b[201~\u202eé'7"
      })
  void aCopiedCommandActsOnThatJobAndDoesNothingElse(String id) throws Exception {
    try (Crew crew = new Crew(service, "quoting-" + id.hashCode())) {
      crew.submit(JobRequest.of("k", "").id(id));
      browser.open(crew.link());
      browser.go("job", id);
      browser.find(".why .command button").click();
      String shown = browser.texts(".why code").get(0);
      browser.eventually("#notice", unused -> assertThat(browser.clipboard()).isEqualTo(shown));
      assertThat(shown).doesNotContainPattern("[\\p{Cc}\\p{Cf}]");

      run(shown);
      assertThat(crew.job(id).getState()).isEqualTo(Job.State.CANCELLED);
      browser.sees(".why code", "muster retry");
      run(browser.texts(".why code").get(0));
      assertThat(crew.job(id).getState()).isEqualTo(Job.State.PENDING);
      assertThat(home.resolve("x")).doesNotExist();
    }
  }

  @Test
  void aGraphIsCancelledAndRunAgain() throws Exception {
    try (Crew crew = new Crew(service, "rerun")) {
      crew.owner.graphs().submit("my run", GraphPlan.builder().task("t", "k", new byte[0]).build());
      browser.open(crew.link());
      browser.go("graph", "my run");
      browser.sees(".offer code", "graph cancel");
      run(browser.texts(".offer code").get(0));
      browser.sees("h1", "Cancelled");
      run(browser.texts(".offer code").get(0));
      browser.sees("h1", "Running");
      browser.counts(".task.pending", 1);
    }
  }

  @Test
  void aFilterAndACauseBecomeCommandsThatTakeTheSameJobs() throws Exception {
    try (Crew crew = new Crew(service, "filtered")) {
      crew.failJobs("k", "a", 2, "it's -gone");
      crew.failJobs("k", "b", 2, "other");
      crew.failJobs("k", "c", 1, "third");
      browser.open(crew.link());
      browser.go("jobs?state=FAILED&kind=k&prefix=a&since_ms=1000&error=it's+-g");
      browser.sees(".offer code", "muster retry");
      run(browser.texts(".offer code").get(0));
      assertThat(crew.owner.queries().jobs(Job.State.PENDING, ""))
          .extracting(Job::getJobId)
          .containsExactly("a0", "a1");

      browser.go("failures");
      browser.counts(".failure", 2);
      for (String line : browser.texts(".failure code").subList(0, 2)) run(line);
      assertThat(crew.owner.queries().jobs(Job.State.FAILED, ""))
          .extracting(Job::getJobId)
          .containsExactly("c0");
      browser.go("queues");
      browser.sees(".pauses code", "muster resume");
      run(browser.texts(".pauses code").get(0));
      assertThat(crew.owner.queries().rows("pause/")).isEmpty();
    }
  }

  @Test
  void theAuditLogIsExportedAndVerified() throws Exception {
    try (Crew crew = new Crew(service, "audited")) {
      browser.open(crew.link());
      browser.go("audit");
      browser.sees(".command code", "audit export", "audit verify");
      for (String line : browser.texts(".command code")) {
        run(line.replace("audit-log", "'" + home.resolve("audit-log") + "'"));
      }
      assertThat(home.resolve("audit-log")).isNotEmptyDirectory();
    }
  }

  private void run(String line) throws IOException, InterruptedException {
    List<String> words = new ArrayList<>(List.of("--as", Crew.keyFile(home, service.founder())));
    words.addAll(argumentsAfterBash(line));
    new Shell(home).run(words.toArray(String[]::new)).ok();
  }

  /** Has bash run the line with a stand-in for {@code muster} that prints its arguments. */
  private List<String> argumentsAfterBash(String line) throws IOException, InterruptedException {
    Process bash =
        new ProcessBuilder("bash").directory(home.toFile()).redirectErrorStream(true).start();
    try (var in = bash.getOutputStream()) {
      in.write(("muster() { printf '%s\\0' \"$@\"; }\n" + line + "\n").getBytes(UTF_8));
    }
    String printed = new String(bash.getInputStream().readAllBytes(), UTF_8);
    assertThat(bash.waitFor()).as(printed).isZero();
    return List.of(printed.split("\0"));
  }
}
