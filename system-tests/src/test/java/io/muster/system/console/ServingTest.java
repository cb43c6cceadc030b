package io.muster.system.console;

import static io.muster.system.console.Crew.LONG_LEASE;
import static io.muster.system.console.Crew.apply;
import static io.muster.system.console.Crew.claim;
import static io.muster.system.console.Crew.complete;
import static io.muster.system.console.Crew.fail;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import com.google.protobuf.ByteString;
import io.muster.cli.Finished;
import io.muster.cli.Shell;
import io.muster.client.GraphPlan;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Rights;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.statement.ReadTokens;
import io.muster.proto.Action;
import io.muster.proto.Activity;
import io.muster.proto.ActivityBucket;
import io.muster.proto.JobChange;
import io.muster.proto.JobTimeline;
import io.muster.proto.KindActivity;
import io.muster.proto.KindCounts;
import io.muster.proto.Pairing;
import io.muster.proto.Problem;
import io.muster.proto.Receipt;
import io.muster.proto.ScheduleJob;
import io.muster.proto.TimelineEntry;
import io.muster.testkit.TestService;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The service's and the command line's side of the console, without a browser. */
class ServingTest {
  private static final HttpClient HTTP = HttpClient.newHttpClient();

  @AutoClose static TestService service;

  @BeforeAll
  static void start() throws Exception {
    service = TestService.start();
  }

  @Test
  void pagesComeWithAStrictPolicy() throws Exception {
    assertThat(fetch(service.url() + "/", "").headers().firstValue("Location"))
        .contains("console/");
    HttpResponse<byte[]> page = fetch(service.url() + "/console/", "");
    assertThat(new String(page.body(), UTF_8)).contains("<title>Muster</title>");
    assertThat(page.headers().firstValue("Content-Security-Policy").orElseThrow())
        .contains("default-src 'none'", "frame-ancestors 'none'")
        .doesNotContain("unsafe");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"absent.js", "pages/", "../META-INF/MANIFEST.MF", "%2e%2e/main.js", "main.js.map"})
  void nothingElseOnTheClassPathIsServed(String path) throws Exception {
    assertThat(fetch(service.url() + "/console/" + path, "").statusCode()).isIn(400, 404);
  }

  @Test
  void aTimelineNamesTheOpBehindEachChangeAndResumesFromItsCursor() throws Exception {
    try (Crew crew = new Crew(service, "timeline")) {
      Muster worker = crew.admit(SigningKey.generate(), Rights.worker());
      Receipt scheduled = crew.submit(JobRequest.of("k", "payload").id("j"));
      crew.submit(JobRequest.of("k", "").id("other"));
      Receipt granted = apply(worker, claim("k", 2, LONG_LEASE));

      JobTimeline first = timeline(crew, "j", "");
      assertThat(first.getEntriesList())
          .extracting(
              it -> it.getChange().getCause(),
              it -> it.getChange().getOpId(),
              it -> it.getChange().getAuthor())
          .containsExactly(
              tuple(JobChange.Cause.SCHEDULED, scheduled.getOpId(), crew.owner.did()),
              tuple(JobChange.Cause.GRANTED, granted.getOpId(), worker.did()));
      assertThat(first.getEntries(1).getChange().getJob().getPayload()).isEmpty();
      assertThat(timeline(crew, "j", first.getCursor()))
          .isEqualTo(first.toBuilder().clearEntries().build());

      Receipt completed = apply(worker, complete("j", 1, "result"));
      assertThat(timeline(crew, "j", first.getCursor()).getEntriesList())
          .extracting(TimelineEntry::getSequence)
          .containsExactly(completed.getSequence());
    }
  }

  @Test
  void aReaderGetsNoHistoryOfJobsThatItMayNotSee() throws Exception {
    try (Crew crew = new Crew(service, "rights")) {
      SigningKey guest = SigningKey.generate();
      crew.admit(guest, Rights.worker("open."));
      crew.submit(JobRequest.of("open.a", "").id("open"));
      crew.submit(JobRequest.of("secret.a", "").id("secret"));
      apply(
          crew.owner,
          List.of(
              claim("*", 2, LONG_LEASE), complete("open", 1, ""), fail("secret", 1, "", false)));

      assertThat(read(crew, guest, "/job/timeline?id=open").statusCode()).isEqualTo(200);
      assertThat(read(crew, guest, "/job/timeline?id=secret").statusCode()).isEqualTo(404);
      assertThat(read(crew, SigningKey.generate(), "/activity").statusCode()).isEqualTo(403);
      assertThat(totals(activity(crew, guest, ""))).containsExactly(1, 1, 0);
      assertThat(totals(activity(crew, service.founder(), ""))).containsExactly(2, 1, 1);
    }
  }

  @Test
  void activityMeasuresWaitsInLogTimeAndCountsNothingTwice() throws Exception {
    try (Crew crew = new Crew(service, "waits")) {
      Receipt scheduled = crew.submit(JobRequest.of("k", "").id("j"));
      Receipt granted = apply(crew.owner, claim("k", 1, LONG_LEASE));
      Activity first = activity(crew, service.founder(), "");
      assertThat(first.getBucketsList())
          .extracting(ActivityBucket::getTotalWaitMs)
          .containsExactly(granted.getLogTimeMs() - scheduled.getLogTimeMs());

      apply(crew.owner, complete("j", 1, ""));
      assertThat(totals(activity(crew, service.founder(), first.getCursor())))
          .containsExactly(0, 1, 0);
    }
  }

  @Test
  void aKindsPendingChangesAddUpToItsPendingJobs() throws Exception {
    try (Crew crew = new Crew(service, "depth")) {
      Muster worker = crew.admit(SigningKey.generate(), Rights.worker());
      for (String id : List.of("a", "b", "c", "d", "e", "f", "g"))
        crew.submit(JobRequest.of("k", "").id(id));
      crew.submit(JobRequest.of("k", "").deadline(Instant.ofEpochMilli(1)));
      for (int n = 0; n < 2; n++)
        crew.submit(JobRequest.of("k", "").debounce("d").delay(Duration.ofHours(1)));
      crew.owner
          .graphs()
          .submit(
              "r",
              GraphPlan.builder()
                  .task("x", "t", new byte[0])
                  .task("y", "t", new byte[0], "x")
                  .build());
      apply(worker, List.of(claim("k", 5, LONG_LEASE), claim("t", 1, LONG_LEASE)));
      apply(
          worker,
          List.of(
              complete("a", 1, ""),
              fail("b", 1, "", true),
              fail("c", 1, "", false),
              fail("r/x", 1, "", false)));
      for (String id : List.of("d", "f")) Muster.await(crew.owner.cancel(id));
      Muster.await(crew.owner.retry("c"));
      crew.owner.graphs().run("r").rerun();
      crew.owner.admin().addMember(worker.did(), Rights.worker("t"));

      Map<String, Long> summed =
          activity(crew, service.founder(), "").getBucketsList().stream()
              .flatMap(bucket -> bucket.getKindsList().stream())
              .collect(
                  Collectors.groupingBy(
                      KindActivity::getKind,
                      Collectors.summingLong(KindActivity::getPendingChange)));
      assertThat(summed).isEqualTo(Map.of("k", 5L, "t", 2L));
      int pending = 0;
      int most = 0;
      for (ActivityBucket bucket : activity(crew, service.founder(), "").getBucketsList()) {
        for (KindActivity kind : bucket.getKindsList()) {
          if (!kind.getKind().equals("k")) continue;
          most = Math.max(most, pending + kind.getPendingRise());
          pending += kind.getPendingChange();
        }
      }
      assertThat(most).isEqualTo(8);
      assertThat(crew.owner.queries().kinds())
          .extracting(KindCounts::getPending)
          .containsExactly(5L, 2L);
    }
  }

  @Test
  void theCommandLendsNothingThatItLacksOrThatABrowserCannotUse(@TempDir Path home) {
    try (Crew crew = new Crew(service, "lacking")) {
      SigningKey bob = SigningKey.generate();
      crew.admit(bob, Rights.producer("mail."));
      String key = Crew.keyFile(home, bob);
      crew.muster(home, "console", "--can", "retry", "--as", key)
          .awaitExit()
          .fails(1, "cannot lend retry", "schedule(mail.*)", "--kinds");
      crew.muster(home, "console", "--can", "pause", "--kinds", "mail.*", "--as", key)
          .awaitExit()
          .fails(1, "cannot lend pause(mail.*)");
      crew.muster(home, "console", "--can", "claim").awaitExit().fails(2, "runs no jobs");
      crew.muster(home, "console", "--kinds", "mail.*").awaitExit().fails(2, "add --can");
    }
  }

  @Test
  void aKeyThatIsNotFromTheLinkIsLentNothing(@TempDir Path home) throws Exception {
    try (Crew crew = new Crew(service, "pairing");
        Shell.Running command = crew.muster(home, "console", "--can", "retry")) {
      String[] link = Crew.linkOf(command).split("#token=|&pair=", -1);
      Mac mac = Mac.getInstance("HmacSHA256");
      mac.init(new SecretKeySpec(Base64.getUrlDecoder().decode(link[2]), "HmacSHA256"));
      String id =
          HexFormat.of().formatHex(mac.doFinal("muster.pairing.id.v1".getBytes(UTF_8)), 0, 16);
      String url = service.url() + "/v1/groups/" + crew.owner.groupId() + "/pairing?id=" + id;
      SigningKey member = SigningKey.generate();
      crew.admit(member, Rights.producer());
      // The proof is good, but for another key.
      byte[] proof =
          mac.doFinal(
              ("muster.pairing.v1\0" + crew.owner.groupId() + SigningKey.generate().did())
                  .getBytes(UTF_8));
      byte[] offer =
          Pairing.newBuilder()
              .setKey(member.did())
              .setProof(ByteString.copyFrom(proof))
              .build()
              .toByteArray();

      assertThat(body(post(url, crew.link(member).split("#token=", -1)[1], offer))).isEmpty();
      assertThat(post(url, "", offer).statusCode()).isEqualTo(401);
      assertThat(post(url, link[1], new byte[] {1}).statusCode()).isEqualTo(400);
      assertThat(post(url, link[1], new byte[33 << 10]).statusCode()).isEqualTo(413);
      assertThat(Pairing.parseFrom(body(post(url, link[1], offer))).getWaiting()).isTrue();

      Finished ended = command.awaitExit();
      assertThat(ended.exitCode()).isEqualTo(1);
      assertThat(ended.err()).contains("not from this link, and nothing was lent");
      assertThat(crew.owner.queries().rows("delegation/")).isEmpty();
    }
  }

  @Test
  void aLongLogIsReadInBoundedStretches() throws Exception {
    try (Crew crew = new Crew(service, "long")) {
      crew.submit(JobRequest.of("k", "").id("j"));
      apply(crew.owner, claim("k", 1, LONG_LEASE));
      // The job's own entries are too large for one read.
      for (int i = 0; i < 80; i++) {
        ScheduleJob.Builder ballast =
            ScheduleJob.newBuilder()
                .setJobId("ballast-" + i)
                .setKind("ballast")
                .setPayload(ByteString.copyFrom(new byte[256 << 10]));
        Action schedule = Action.newBuilder().setScheduleJob(ballast).build();
        apply(crew.owner, List.of(Crew.progress("j", 1, i, ""), schedule));
      }
      crew.addBallast();
      apply(crew.owner, complete("j", 1, ""));

      List<JobTimeline> pages = new ArrayList<>(List.of(timeline(crew, "j", "")));
      while (pages.get(pages.size() - 1).getMore() && pages.size() < 20) {
        pages.add(timeline(crew, "j", pages.get(pages.size() - 1).getCursor()));
      }
      assertThat(pages).hasSizeGreaterThan(1);
      assertThat(pages.stream().flatMap(page -> page.getEntriesList().stream()))
          .extracting(it -> it.getChange().getCause().name())
          .hasSize(83)
          .startsWith("SCHEDULED", "GRANTED", "PROGRESSED")
          .endsWith("PROGRESSED", "COMPLETED");
      Activity newest = activity(crew, service.founder(), "");
      assertThat(newest.getSkippedUntilMs()).isPositive();
      assertThat(totals(newest)).containsExactly(0, 1, 0);
    }
  }

  @Test
  void badParametersAreNamed() throws Exception {
    try (Crew crew = new Crew(service, "bad")) {
      crew.submit(JobRequest.of("k", "").id("j"));
      for (String query :
          List.of(
              "/activity?bucket_ms=0",
              "/activity?bucket_ms=x",
              "/activity?cursor=-1",
              "/jobs?holds_key=no",
              "/job/timeline?cursor=x&id=j")) {
        HttpResponse<byte[]> reply = read(crew, service.founder(), query);
        assertThat(reply.statusCode()).as(query).isEqualTo(400);
        assertThat(Problem.parseFrom(reply.body()).getMessage())
            .contains(query.replaceAll(".*\\?|=.*", ""));
      }
    }
  }

  @Test
  void theCommandPrintsALinkWhoseTokenReadsTheGroup(@TempDir Path home) throws Exception {
    try (Crew crew = new Crew(service, "link")) {
      Shell shell = new Shell(home);
      String did = shell.run("key", "new", "me").text();
      String[] console = {
        "console", "--server", service.url() + "/", "--group", crew.owner.groupId()
      };
      shell.run(console).fails(1, "not a member");
      shell.run("console", "--for", "2h").fails(2, "1s to 1h");
      shell.run("console", "--server", service.kafkaUrl()).fails(2, "--server http://");

      crew.owner.admin().addMember(did, Rights.worker());
      String[] link = shell.run(console).text().split("#token=", -1);
      assertThat(link[0]).isEqualTo(service.url() + "/console/");
      assertThat(fetch(service.url() + "/v1/groups/" + crew.owner.groupId(), link[1]).statusCode())
          .isEqualTo(200);
    }
  }

  /** Returns how many jobs started, how many succeeded, and how many attempts failed. */
  private static List<Integer> totals(Activity activity) {
    return Stream.<ToIntFunction<ActivityBucket>>of(
            ActivityBucket::getStarted, ActivityBucket::getSucceeded, ActivityBucket::getFailed)
        .map(field -> activity.getBucketsList().stream().mapToInt(field).sum())
        .toList();
  }

  private static JobTimeline timeline(Crew crew, String id, String cursor) throws Exception {
    return JobTimeline.parseFrom(
        body(read(crew, service.founder(), "/job/timeline?id=" + id + "&cursor=" + cursor)));
  }

  private static Activity activity(Crew crew, SigningKey key, String cursor) throws Exception {
    return Activity.parseFrom(body(read(crew, key, "/activity?bucket_ms=60000&cursor=" + cursor)));
  }

  private static byte[] body(HttpResponse<byte[]> reply) {
    assertThat(reply.statusCode()).as(new String(reply.body(), UTF_8)).isEqualTo(200);
    return reply.body();
  }

  private static HttpResponse<byte[]> read(Crew crew, SigningKey key, String query)
      throws Exception {
    String groupId = crew.owner.groupId();
    String token = ReadTokens.issue(key, groupId, Instant.now().plusSeconds(600).toEpochMilli());
    String latest = (query.contains("?") ? "&" : "?") + "min_sequence=" + crew.latestSequence();
    return fetch(service.url() + "/v1/groups/" + groupId + query + latest, token);
  }

  private static HttpResponse<byte[]> fetch(String url, String token) throws Exception {
    return send(HttpRequest.newBuilder(URI.create(url)), token);
  }

  private static HttpResponse<byte[]> post(String url, String token, byte[] body) throws Exception {
    return send(
        HttpRequest.newBuilder(URI.create(url)).POST(HttpRequest.BodyPublishers.ofByteArray(body)),
        token);
  }

  private static HttpResponse<byte[]> send(HttpRequest.Builder request, String token)
      throws Exception {
    request.header("Accept", "application/x-protobuf");
    if (!token.isEmpty()) request.header("Authorization", "Bearer " + token);
    return HTTP.send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
  }
}
