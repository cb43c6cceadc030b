package io.muster.system.console;

import static io.muster.system.console.Crew.LONG_LEASE;
import static io.muster.system.console.Crew.apply;
import static io.muster.system.console.Crew.claim;
import static io.muster.system.console.Crew.complete;
import static io.muster.system.console.Crew.fail;
import static io.muster.system.console.Crew.progress;

import io.muster.client.GraphPlan;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Rights;
import io.muster.ops.SigningKey;
import io.muster.proto.KeyListing;
import io.muster.proto.Limit;
import io.muster.proto.Member;
import io.muster.proto.Rate;
import io.muster.system.graphs.Workflow;
import java.io.IOException;
import java.time.Duration;
import java.time.ZoneId;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** Fills a group with a little of everything that the console can show. */
final class Workshop {
  static final String GRAPH = "genome-22";
  static final String SMALL_GRAPH = "release-4.2";
  static final String RETRIED_JOB = "invoice-2291";

  private static final int WAVES = 12;

  private final Crew crew;
  private final Muster owner;
  private final SigningKey gpuKey = SigningKey.generate();
  private final Muster gpu;
  private final Muster runner;

  private Workshop(Crew crew) {
    this.crew = crew;
    this.owner = crew.owner;
    this.gpu = crew.admit(gpuKey, Rights.worker("video.", "image."));
    this.runner = crew.admit(SigningKey.generate(), Rights.worker());
  }

  static void fill(Crew crew) throws IOException {
    Workshop workshop = new Workshop(crew);
    workshop.people();
    workshop.traffic();
    workshop.rules();
    workshop.troubles();
    workshop.graphs();
  }

  private void people() {
    owner.admin().nameMember(owner.did(), "alice");
    owner.admin().nameMember(gpu.did(), "gpu-box");
    owner.admin().nameMember(runner.did(), "runner-1");
    owner.admin().addMember(SigningKey.generate().did(), Member.Role.ADMIN, Rights.producer());
    owner.admin().createContext("billing", false);
    owner.admin().createContext("previews", true);
    owner.admin().joinContext("billing", runner.did());
    owner.admin().listKey(SigningKey.generate().did(), KeyListing.List.BLOCKED);
    Muster partner = crew.connect(SigningKey.generate());
    String chain =
        owner.admin().delegate(partner.did(), Rights.worker("video."), Duration.ofDays(30));
    partner.admin().join(chain);
    partner
        .admin()
        .delegate(
            SigningKey.generate().did(), Rights.worker("video.hd."), Duration.ofDays(2), chain);
    String lost =
        partner
            .admin()
            .delegate(
                SigningKey.generate().did(), Rights.worker("video."), Duration.ofHours(8), chain);
    partner.admin().revoke(lost);
  }

  private void rules() {
    String departed = SigningKey.generate().did();
    owner.admin().addMember(departed, Rights.worker());
    owner.admin().route("model.train", departed);
    owner.admin().removeMember(departed);
    owner.admin().route("video.*", gpuKey.did());
    owner
        .admin()
        .setLimit(
            Limit.newBuilder()
                .setName("mail.send")
                .setConcurrency(40)
                .setRate(6_000)
                .setPeriodMs(60_000)
                .addMoreRates(Rate.newBuilder().setRate(100_000).setPeriodMs(3_600_000))
                .setFair(true)
                .build());
    owner
        .admin()
        .setLimit(
            Limit.newBuilder()
                .setScope(Limit.Scope.KEY)
                .setName("account.*")
                .setWeight(3)
                .setOrdered(true)
                .build());
    owner.admin().pause("export.*", Duration.ofHours(2));
    owner
        .admin()
        .schedule(
            "nightly-report",
            "30 2 * * *",
            ZoneId.of("Europe/Berlin"),
            JobRequest.of("report", "{}"));
  }

  private void traffic() {
    Random random = new Random(1);
    for (int wave = 0; wave < WAVES; wave++) {
      String kind = wave % 3 == 0 ? "mail.send" : "image.resize";
      Muster worker = wave % 3 == 0 ? runner : gpu;
      String prefix = kind.substring(0, kind.indexOf('.')) + "-" + (10 + wave);
      List<String> ids =
          IntStream.range(100, 140 + random.nextInt(80)).mapToObj(n -> prefix + n).toList();
      ids.forEach(id -> owner.submit(JobRequest.of(kind, "{}").id(id)));
      owner.flush();
      apply(worker, claim(kind, ids.size(), LONG_LEASE));
      apply(worker, ids.stream().map(id -> complete(id, 1, "done")).toList());
    }
    for (int clip = 1; clip <= 9; clip++)
      owner.submit(JobRequest.of("video.encode", "{}").id("clip-0" + clip));
    crew.submit(JobRequest.of("model.train", "{}").id("classifier-v7"));
    crew.submit(
        JobRequest.of("mail.send", "{}")
            .id("reminder")
            .debounce("cart-9")
            .delay(Duration.ofHours(3)));
    apply(gpu, claim("video.encode", 3, LONG_LEASE));
    apply(
        gpu,
        List.of(
            progress("clip-01", 1, 72, "pass 2 of 2"),
            fail("clip-03", 1, "exit 1: moov atom not found", false)));
  }

  private void troubles() {
    String payload = "{\n  \"customer\": 2291,\n  \"month\": \"2026-11\"\n}";
    Duration atOnce = Duration.ofMillis(1);
    crew.submit(
        JobRequest.of("invoice.render", payload)
            .id(RETRIED_JOB)
            .context("billing")
            .backoff(atOnce, atOnce));
    apply(runner, claim("invoice.render", 1, Duration.ofMillis(200)));
    crew.grantWhenReady(runner, RETRIED_JOB, 2);
    apply(
        runner,
        fail(
            RETRIED_JOB,
            2,
            "exit code 1\nTraceback (most recent call last):\n  File \"render.py\", line 41\nOSError: the ledger is locked",
            true));
    crew.grantWhenReady(runner, RETRIED_JOB, 3);
    apply(runner, progress(RETRIED_JOB, 3, 20, "page 1"));
    apply(runner, progress(RETRIED_JOB, 3, 60, "page 3"));
    Crew.buffer(runner, Crew.buffer(runner, Crew.noop(runner)));
  }

  private void graphs() throws IOException {
    GraphPlan.Builder release = GraphPlan.builder().task("checkout", "ci", new byte[0]);
    for (String target : List.of("linux", "macos", "windows")) {
      release.task("build-" + target, "ci", new byte[0], "checkout");
      release
          .task("test-" + target, "ci", new byte[0], "build-" + target)
          .edge("test-" + target, "publish");
    }
    release
        .file("ci/release.yaml")
        .task("docs", "ci", new byte[0], "checkout")
        .task("publish", "ci", new byte[0], "docs");
    owner.graphs().submit(SMALL_GRAPH, release.build());
    owner
        .graphs()
        .submit(GRAPH, Workflow.read("1000genome-chameleon-22ch-250k-001").plan("genome"));
    crew.advance(runner, SMALL_GRAPH, "ci", 1);
    crew.advance(runner, SMALL_GRAPH, "ci", 2);
    apply(runner, claim("ci", 3, LONG_LEASE));
    apply(runner, fail(SMALL_GRAPH + "/build-windows", 1, "exit 2: linker not found", false));
    crew.advance(runner, GRAPH, "genome", 572);
    crew.advance(runner, GRAPH, "genome", 14);
    crew.advance(runner, GRAPH, "genome", 90);
    apply(runner, claim("genome", 32, LONG_LEASE));
  }
}
