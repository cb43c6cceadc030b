package io.muster.system.faults;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import io.muster.checkers.internal.Guarantee;
import io.muster.checkers.internal.Guarantees;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Worker;
import io.muster.ops.GroupIds;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.statement.ReadTokens;
import io.muster.proto.Action;
import io.muster.proto.Job;
import io.muster.proto.JobChange.Cause;
import io.muster.proto.JobTimeline;
import io.muster.proto.Op;
import io.muster.proto.Receipt;
import io.muster.proto.SignedOp;
import io.muster.system.TimestampLimits;
import io.muster.testkit.TestService;
import io.muster.topology.internal.cluster.Doctor;
import io.muster.topology.internal.cluster.Finding;
import io.muster.topology.internal.config.Settings;
import java.io.InputStream;
import java.net.URI;
import java.net.URLConnection;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.clients.admin.Admin;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The clock of a running broker is stepped, under groups that share one partition. */
@Tag("full")
class BrokerClockTest {
  private static final long PATIENCE_S = Long.getLong("muster.patience", 120);
  private static final Duration TWO_HOURS = Duration.ofHours(2);

  @TempDir static Path folder;
  private static Brokers brokers;
  private static BrokerClock clock;
  private static TestService service;

  private final String name = UUID.randomUUID().toString();
  private final String groupId = GroupIds.of(service.founder().did(), name);
  @AutoClose private final Muster muster = connect();

  @BeforeAll
  static void start() throws Exception {
    brokers = new Brokers(folder, 1);
    clock = brokers.steppableClock(0);
    brokers.start();
    service =
        TestService.start(
            Map.of(
                "kafka.bootstrap.servers", brokers.addresses(),
                "topic.prefix", "muster",
                "topic.partitions", "1",
                "heartbeat.interval", "1s"));
    // As on topics that 0.1.0 created, the broker refuses timestamps over an hour ahead.
    try (Admin admin = Admin.create(Map.of("bootstrap.servers", brokers.addresses()))) {
      TimestampLimits.inherit(admin, "muster");
    }
    service.restart();
  }

  @AfterEach
  void putTheClockRight() throws Exception {
    clock.set(Duration.ZERO);
  }

  @AfterAll
  static void theLogReplaysAndKeepsItsGuarantees() throws Exception {
    try {
      Guarantees guarantees = new Guarantees(Long.MAX_VALUE, EnumSet.allOf(Guarantee.class));
      brokers.read("muster.events", guarantees::event);
      assertThat(guarantees.finish(System.currentTimeMillis())).isEmpty();
    } finally {
      if (service != null) service.close();
      brokers.close();
    }
  }

  @Test
  void aLeaseAndADelayFromAClockThatWasFastRunOnTimeOnceItIsRight() throws Exception {
    found(2);
    clock.set(TWO_HOURS);
    submit(JobRequest.of("k", "").id("leased"));
    claim("k", 600_000);
    submit(JobRequest.of("later", "").id("ten-minutes").delay(Duration.ofMinutes(10)));
    assertThat(job("leased").getCreatedAtMs()).isGreaterThan(now() + 3_600_000);

    clock.set(Duration.ZERO);

    eventually(() -> logTimeMs() <= now());
    assertThat(job("leased").getLeaseDeadlineMs()).isCloseTo(now() + 600_000, within(300_000L));
    assertThat(timeline("leased")).containsExactly(Cause.SCHEDULED, Cause.GRANTED, Cause.REDATED);
    assertThat(job("ten-minutes").getRunAtMs()).isCloseTo(now() + 600_000, within(300_000L));
    assertThatLeasesAndDelaysRunOnTime();
  }

  @Test
  void whatWasWaitingOutlastsAClockThatIsFast() throws Exception {
    found(2);
    submit(JobRequest.of("later", "").id("delayed").delay(Duration.ofHours(1)));
    submit(JobRequest.of("later", "").id("timed").timeout(Duration.ofMinutes(30)));

    clock.set(TWO_HOURS);

    assertThatLeasesAndDelaysRunOnTime();
    assertThat(job("delayed").getHold()).isEqualTo(Job.Hold.DELAYED);
    assertThat(job("timed").getState()).isEqualTo(Job.State.PENDING);
  }

  @Test
  void aJumpOfYearsIsUndoneUnderARunningJobAndForgetsNothing() throws Exception {
    found(2);
    submit(JobRequest.of("later", "").id("finished"));
    Action.Builder cancel = Action.newBuilder();
    cancel.getCancelJobBuilder().setJobId("finished");
    SignedOp cancelling = muster.ops().sign(Op.newBuilder().addActions(cancel));
    answer(muster.ops().publish(cancelling).decided());
    Duration years = Duration.ofDays(5 * 365);
    clock.set(years);
    answer(muster.ops().publish(tickAt(now() + years.toMillis())).decided());

    CompletableFuture<byte[]> release = new CompletableFuture<>();
    Worker.Builder builder = muster.worker().lease(Duration.ofSeconds(6));
    try (Worker worker = builder.handleAsync("long", job -> release).start()) {
      submit(JobRequest.of("long", "").id("running"));
      eventually(() -> job("running").getState() == Job.State.CLAIMED);
      assertThat(job("running").getClaimedAtMs()).isGreaterThan(now() + years.toMillis() / 2);
      clock.set(Duration.ZERO);
      eventually(() -> job("running").getClaimedAtMs() <= now());
      long redatedMs = job("running").getClaimedAtMs();
      eventually(() -> job("running").getClaimedAtMs() > redatedMs);
      release.complete(new byte[0]);
      eventually(() -> job("running").getState() == Job.State.COMPLETED);
    }

    assertThat(job("running").getFailures()).isZero();
    assertThat(job("finished").getState()).isEqualTo(Job.State.CANCELLED);
    assertThat(answer(muster.ops().publish(cancelling).decided()).getDuplicate()).isTrue();
  }

  @Test
  void timeGoesOnWhileTheClockIsSlow() throws Exception {
    found(2);
    submit(JobRequest.of("later", "").id("delayed").delay(Duration.ofHours(1)));

    clock.set(TWO_HOURS.negated());
    assertThatLeasesAndDelaysRunOnTime();
    clock.set(Duration.ZERO);

    answer(muster.ops().publish(tickAt(now())).decided());
    assertThat(job("delayed").getHold()).isEqualTo(Job.Hold.DELAYED);
  }

  @Test
  void aWorkerWithShortLeasesGoesOnUnderALeaderThatIsSecondsBehindTheLast() throws Exception {
    found(2);
    clock.set(Duration.ofSeconds(4));
    CompletableFuture<byte[]> release = new CompletableFuture<>();
    Worker.Builder builder = muster.worker().lease(Duration.ofSeconds(3));
    try (Worker worker = builder.handleAsync("long", job -> release).start()) {
      submit(JobRequest.of("later", ""));
      clock.set(Duration.ZERO);
      eventually(() -> submit(JobRequest.of("later", "")).getLogTimeMs() <= now());
      assertThat(muster.now().toEpochMilli()).isLessThan(now() + 2_000);

      submit(JobRequest.of("long", "").id("j"));
      eventually(() -> job("j").getClaimedAtMs() > job("j").getCreatedAtMs() + 1_000);
      release.complete(new byte[0]);
      eventually(() -> job("j").getState() == Job.State.COMPLETED);
    }
  }

  @Test
  void aGroupOfVersion1GoesOnAndIsReportedUntilAnUpgradeBringsItsTimeBack() throws Exception {
    found(1);
    clock.set(TWO_HOURS);
    submit(JobRequest.of("later", ""));
    clock.set(Duration.ZERO);

    assertThat(submit(JobRequest.of("later", "")).getLogTimeMs()).isGreaterThan(now() + 3_600_000);
    assertThat(secondsAhead()).isCloseTo(7_200, within(300.0));
    brokers.awaitCommits();
    assertThat(findings())
        .singleElement()
        .satisfies(it -> assertThat(it.sentence()).contains("ahead", "muster group upgrade"));

    muster.admin().upgrade();

    eventually(() -> logTimeMs() <= now() && secondsAhead() == 0);
    assertThatLeasesAndDelaysRunOnTime();
    assertThat(findings()).isEmpty();
  }

  private void assertThatLeasesAndDelaysRunOnTime() throws Exception {
    String leased = muster.submit("abandoned", new byte[0]).id();
    claim("abandoned", 1_000);
    JobRequest request = JobRequest.of("later", "").id("soon").delay(Duration.ofSeconds(1));
    long askedMs = now();
    submit(request);

    eventually(() -> job(leased).getFailures() == 1 && job("soon").getHold() == Job.Hold.NOT_HELD);
    assertThat(job("soon").getRunAtMs()).isCloseTo(askedMs, within(60_000L));
    assertThat(logTimeMs()).isBetween(job("soon").getRunAtMs(), now() + 1_000);
  }

  private Muster connect() {
    return Muster.connect(service.url(), service.founder(), groupId);
  }

  private void found(int rulesVersion) throws Exception {
    Action.Builder founding = Action.newBuilder();
    founding.getCreateGroupBuilder().setName(name).setRulesVersion(rulesVersion);
    answer(muster.ops().send(founding.build()));
  }

  private Receipt submit(JobRequest request) throws Exception {
    return answer(muster.submit(request).accepted());
  }

  private void claim(String kind, long leaseMs) throws Exception {
    Action.Builder claim = Action.newBuilder();
    claim.getClaimNextBuilder().addKinds(kind).setCount(1).setLeaseDurationMs(leaseMs);
    answer(muster.ops().send(claim.build()));
  }

  private Job job(String id) {
    return muster.queries().job(id).orElseThrow();
  }

  private long logTimeMs() {
    return muster.queries().state().getLogTimeMs();
  }

  private List<Finding> findings() {
    return Doctor.examine(Settings.of(service.settings())).stream()
        .filter(it -> it.level() != Finding.Level.OK && it.sentence().contains(groupId))
        .toList();
  }

  private List<Cause> timeline(String jobId) throws Exception {
    String path = "/v1/groups/" + groupId + "/job/timeline?id=" + jobId;
    URLConnection request = URI.create(service.url() + path).toURL().openConnection();
    request.setRequestProperty("Accept", "application/x-protobuf");
    request.setRequestProperty(
        "Authorization", "Bearer " + ReadTokens.issue(service.founder(), groupId, now() + 600_000));
    try (InputStream body = request.getInputStream()) {
      return JobTimeline.parseFrom(body).getEntriesList().stream()
          .map(entry -> entry.getChange().getCause())
          .toList();
    }
  }

  private double secondsAhead() throws Exception {
    String series = "muster_group_clock_skew_seconds{group=\"" + groupId + "\"} ";
    try (InputStream page = URI.create(service.url() + "/metrics").toURL().openStream()) {
      return new String(page.readAllBytes(), StandardCharsets.UTF_8)
          .lines()
          .filter(line -> line.startsWith(series))
          .mapToDouble(line -> Double.parseDouble(line.substring(series.length())))
          .findFirst()
          .orElseThrow();
    }
  }

  private static Op.Builder tickAt(long stampMs) {
    Op.Builder op = Op.newBuilder().setHlc(HybridClock.reading(stampMs, 0));
    op.addActionsBuilder().getTickBuilder();
    return op;
  }

  private static Receipt answer(CompletableFuture<Receipt> receipt) throws Exception {
    return receipt.get(PATIENCE_S, SECONDS);
  }

  private static void eventually(Callable<Boolean> condition) {
    await().atMost(PATIENCE_S, SECONDS).until(condition);
  }

  private static long now() {
    return System.currentTimeMillis();
  }
}
