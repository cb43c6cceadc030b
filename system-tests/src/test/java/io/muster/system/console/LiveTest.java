package io.muster.system.console;

import static io.muster.system.console.Crew.LONG_LEASE;
import static io.muster.system.console.Crew.apply;
import static io.muster.system.console.Crew.claim;
import static io.muster.system.console.Crew.complete;
import static io.muster.system.console.Crew.fail;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Shell;
import io.muster.client.GraphPlan;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Ops;
import io.muster.client.Rights;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.kafka.Topics;
import io.muster.proto.Receipt;
import io.muster.proto.SignedOp;
import io.muster.system.faults.ForeignTransaction;
import io.muster.system.graphs.Workflow;
import io.muster.testkit.TestBroker;
import io.muster.testkit.TestService;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.Keys;

/** The console as things change under it, and as its user steers it. */
class LiveTest extends InBrowser {
  @Test
  void aJobMovesThroughItsStatesWithoutAReload() {
    try (Crew crew = new Crew(service, "moving")) {
      Muster worker = crew.admit(SigningKey.generate(), Rights.worker());
      crew.submit(JobRequest.of("resize", "photo").id("j"));
      browser.open(crew.link());
      browser.go("job", "j");
      browser.sees(".why", "Pending", "waits for a free worker", "muster cancel");
      browser.run("window.sameDocument = true");

      Receipt grant = apply(worker, claim("resize", 1, LONG_LEASE));
      browser.sees(".why", "Claimed", "It is running on");
      browser.sees(".timeline [data-cause=GRANTED]", "for 10 min", grant.getOpId().substring(70));
      apply(worker, fail("j", 1, "out of memory", false));
      browser.sees(".why", "Failed", "out of memory", "muster retry");
      Muster.await(crew.owner.retry("j"));
      browser.sees(".why", "Pending");
      apply(worker, List.of(claim("resize", 1, LONG_LEASE), complete("j", 2, "thumbnail")));
      browser.sees("[data-key=Result]", "thumbnail");

      assertThat(browser.texts(".timeline strong"))
          .containsExactly(
              "Scheduled", "Attempt 1", "Attempt 1 failed", "Retried", "Attempt 2", "Completed");
      assertThat(browser.run("return window.sameDocument")).isEqualTo(true);
    }
  }

  @Test
  void aNarrowMemberIsToldThatTheGroupIsStuckAndNotByWhom() throws IOException {
    try (TestService quick =
            TestService.start(Map.of("stuck.after", "2s", "topic.partitions", "1"));
        Crew crew = new Crew(quick, "stuck")) {
      SigningKey member = SigningKey.generate();
      crew.admit(member, Rights.worker());
      browser.open(crew.link(member));
      TopicPartition ops = new TopicPartition(new Topics(quick.topicPrefix()).ops(), 0);

      try (var unused =
          new ForeignTransaction(TestBroker.shared().bootstrapServers(), "payroll", ops)) {
        browser.sees(".banner.stuck", "making no progress", "a transaction has been left open");
        assertThat(browser.texts("body")).noneMatch(text -> text.contains("payroll"));
        browser.screenshot("stuck");
      }

      browser.counts(".banner.stuck", 0);
      browser.open("about:blank");
    }
  }

  @Test
  void aGraphFillsInAsItsTasksFinish() throws IOException {
    try (Crew crew = new Crew(service, "mosaic")) {
      crew.owner.graphs().submit("m", Workflow.read("montage-chameleon-2mass-015d-001").plan("m"));
      browser.open(crew.link());
      browser.go("graphs");
      browser.find("a[href='#/graph?id=m']").click();
      browser.counts(".task.pending", 310);
      crew.advance(crew.owner, "m", "m", 40);
      browser.counts(".task.completed", 40);
      browser.screenshot("graph-deep");
      crew.owner.worker().handle("m", job -> new byte[0]).concurrency(200).start();
      browser.counts(".task.completed", 310);
      browser.sees("h1", "Completed");
    }
  }

  @Test
  void aTaskShowsItsCommandItsLogAsItComesAndItsOutputs() throws IOException {
    Path folder = Files.createDirectory(home.resolve("project"));
    Path file =
        Files.writeString(
            folder.resolve("graph.yaml"),
"""
tasks:
  - name: build
    env: {MODE: fast}
    outputs: [out.txt]
    run: |
      printf '\\033[32m<b>compiling</b> café\\033[0m\\n'
      until test -e ../go; do sleep 0.02; done
      echo linking >&2; echo hello > out.txt
""");
    try (Crew crew = new Crew(service, "task");
        Shell.Running run = crew.muster(home, "run", file.toString())) {
      browser.open(crew.link());
      browser.go("graphs");
      browser.sees("tbody", "graph.yaml");
      browser.find("tbody a").click();
      browser.click("[data-key='Failed and running tasks'] a", "build");
      browser.sees("[data-key=Command]", "until test -e", "MODE=fast", "out.txt");
      browser.eventually(
          ".log pre", logs -> assertThat(logs).containsExactly("<b>compiling</b> café\n"));

      Files.createFile(home.resolve("go"));
      browser.sees(".log pre", "café\nlinking\n");
      browser.sees("[data-key=Command]", "out.txt (6 bytes)");
      browser.counts("[data-key=Payload], [data-key=Result]", 0);
      browser.photograph("task");
      run.awaitExit().ok();
      browser.go("workers");
      browser.sees("td:nth-child(3)", InetAddress.getLocalHost().getHostName());
    }
  }

  @Test
  void aGraphOf10000TasksRedrawsOnlyWhatChanges() throws IOException {
    try (Crew crew = new Crew(service, "huge")) {
      GraphPlan.Builder plan = GraphPlan.builder();
      for (int n = 0; n < 10_000; n++) {
        plan.task("t" + n, "k", new byte[0]);
        if (n >= 2_500) plan.edge("t" + (n - 2_500), "t" + n).edge("t" + (n - 2_500 ^ 1), "t" + n);
      }
      crew.owner.graphs().submit("g", plan.build());
      browser.open(crew.link());
      browser.go("graph", "g");
      browser.sees(".graph header", "10,000");
      browser.run(
"""
window.touched = 0;
new MutationObserver(all => all.forEach(it => touched += it.addedNodes.length || 1))
  .observe(document.querySelector('.graph svg'), {subtree: true, childList: true, attributes: true});
""");

      browser.find("input").sendKeys("t4321", Keys.ENTER);
      browser.sees(".graph header", "t4321", "needs 2 tasks, feeds 2");
      browser.screenshot("graph-huge");
      apply(crew.owner, List.of(claim("k", 2, LONG_LEASE), complete("g/t1", 1, "")));
      apply(crew.owner, complete("g/t0", 1, ""));
      browser.eventually(
          "[data-key='Order of running'] a", ran -> assertThat(ran).containsExactly("t1", "t0"));

      assertThat(
              crew.muster(home, "graph", "show", "g", "--ran", "--json")
                  .awaitExit()
                  .ok()
                  .column("name"))
          .containsExactly("t1", "t0");
      browser.counts(".task.completed", 2);
      assertThat((Long) browser.run("return touched")).isBetween(1L, 50L);
    }
  }

  @Test
  void aRefreshKeepsTheFocusAndHalfTypedText() {
    try (Crew crew = new Crew(service, "typing")) {
      crew.submit(JobRequest.of("k", "").id("b"));
      browser.open(crew.link());
      browser.go("jobs");
      browser.find("[list=kinds]").sendKeys("half");
      browser.find("tbody a").sendKeys("");
      crew.submit(JobRequest.of("k", "").id("a"));
      browser.counts("tbody tr", 2);

      assertThat(browser.find("[list=kinds]").getDomProperty("value")).isEqualTo("half");
      assertThat(browser.focusedText()).isEqualTo("b");
      browser.press(Keys.ENTER);
      browser.sees(".why", "Pending");
    }
  }

  @Test
  void aBusyLogIsReadInStretchesAndTheChartsAdmitWhatTheySkipped() {
    try (Crew crew = new Crew(service, "busy")) {
      crew.submit(JobRequest.of("k", "").id("j"));
      crew.addBallast();
      apply(crew.owner, List.of(claim("k", 1, LONG_LEASE), complete("j", 1, "")));
      browser.open(crew.link());
      browser.sees("[data-key=Throughput]", "1 succeeded", "too busy to read");
      browser.go("job", "j");
      browser.sees(".timeline", "Scheduled", "Completed");
    }
  }

  @Test
  void aBufferedOpLeavesWhenItsParentArrives() {
    try (Crew crew = new Crew(service, "causal")) {
      SignedOp parent = Crew.noop(crew.owner);
      Crew.buffer(crew.owner, parent);
      browser.open(crew.link());
      browser.go("buffer");
      browser.counts("tbody [title='" + Ops.id(parent) + "']", 1);
      Muster.await(crew.owner.ops().publish(parent).decided());
      browser.sees(".empty", "Nothing is waiting");
    }
  }

  @Test
  void anEmptyGroupSaysWhatToDoNext() throws IOException {
    try (Crew crew = new Crew(service, "empty")) {
      browser.open(crew.link());
      browser.sees("main", "No jobs yet", "muster submit", "All clear");
      browser.screenshot("empty");
      browser.go("workers");
      browser.sees(".empty", "muster worker");
      browser.go("graphs");
      browser.sees(".empty", "muster run");
      browser.go("job", "absent");
      browser.sees("[role=alert]", "Not found", "absent");
      browser.go("nowhere");
      browser.sees("[role=alert]", "no such page");
    }
  }

  @Test
  void onlyANamedCoordinatorIsReportedForBeingQuiet() {
    try (Crew crew = new Crew(service, "quiet")) {
      browser.open(crew.link());
      browser.sees(".concerns", "All clear");
      // The page's own function, given the service's own state with the silence made longer.
      String after =
          """
          const [quietMs] = arguments;
          return Promise.all(['./api.js', './session.js', './pages/attention.js'].map(it => import(it)))
            .then(async ([{Api}, {openSession}, {quietCoordinator}]) => Boolean(quietCoordinator(
              {...await new Api(openSession()).get(''), coordinatorQuietMs: quietMs})));
          """;
      assertThat(browser.run(after, "301000")).isEqualTo(false);
      crew.owner
          .admin()
          .designateCoordinator(crew.admit(SigningKey.generate(), Rights.worker()).did());
      assertThat(browser.run(after, "299000")).isEqualTo(false);
      assertThat(browser.run(after, "301000")).isEqualTo(true);
    }
  }

  @Test
  void theThemeFollowsTheSystemUntilOneIsChosen() {
    try (Crew crew = new Crew(service, "theme")) {
      browser.open(crew.link());
      browser.prefer("light");
      String light = browser.find("body").getCssValue("background-color");
      browser.prefer("dark");
      assertThat(browser.find("body").getCssValue("background-color")).isNotEqualTo(light);
      browser.find("#theme").sendKeys(Keys.ENTER);
      browser.open(crew.link());
      browser.sees("h1", "Overview");
      assertThat(browser.find("body").getCssValue("background-color")).isEqualTo(light);
    }
  }

  @Test
  void anOutageIsAnnouncedAndOutlived() throws Exception {
    try (Crew crew = new Crew(service, "outage")) {
      crew.submit(JobRequest.of("k", "").id("before"));
      browser.open(crew.link());
      browser.go("jobs");
      browser.sees("tbody", "before");
      service.stop();
      try {
        browser.sees(".banner", "does not answer", "keeps trying");
        browser.sees("tbody", "before");
        browser.screenshot("outage");
      } finally {
        service.restart();
      }
      crew.submit(JobRequest.of("k", "").id("later"));
      browser.sees("tbody", "later");
      browser.counts(".banner", 0);
    }
  }
}
