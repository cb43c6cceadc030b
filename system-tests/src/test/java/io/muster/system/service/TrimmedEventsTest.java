package io.muster.system.service;

import static io.muster.system.service.Ops.noop;
import static io.muster.system.service.Ops.schedule;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.muster.cli.Finished;
import io.muster.cli.Shell;
import io.muster.cli.internal.home.Home;
import io.muster.client.ActiveJob;
import io.muster.client.EventQuery;
import io.muster.client.EventStream;
import io.muster.client.Muster;
import io.muster.client.Replica;
import io.muster.client.RequestException;
import io.muster.client.Worker;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Activity;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.Problem;
import io.muster.server.internal.events.EventFrames;
import io.muster.system.cluster.TopicAdmin;
import io.muster.testkit.TestBroker;
import io.muster.testkit.TestService;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** No reader of the past is silently given less than it asked for. */
@Tag("full")
class TrimmedEventsTest {
  @AutoClose private static TestService service;

  @TempDir private Path home;

  @AutoClose
  private final TopicAdmin kafka = new TopicAdmin(TestBroker.shared().bootstrapServers());

  private final Http http = Http.withNewGroup(service);
  private final SigningKey owner = service.founder();
  private final String events = new Topics(service.topicPrefix()).events();

  @BeforeAll
  static void startService() {
    service = TestService.start(Map.of("topic.partitions", "1", "heartbeat.interval", "1h"));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theLogCommandNamesTheEntriesThatAreGone(boolean overKafka) throws Exception {
    keepOnlyEntries8To10();

    run(overKafka, "log", "--after", "1").fails(1, "entries 2 to 7 ", "after entry 7");
    run(overKafka, "log", "--after", "6", "--follow").fails(1, "entry 7 ");
    run(overKafka, "log").fails(1, "entries 1 to 7 ");
    assertThat(run(overKafka, "log", "--after", "7", "--json").ok().column("sequence"))
        .containsExactly("8", "9", "10");
    assertThat(run(overKafka, "log", "--after", "99", "--json").ok().rows()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aGroupWithNothingLeftSaysSo(boolean overKafka) throws Exception {
    advanceTo(7);
    trim();

    run(overKafka, "log", "--after", "1").fails(1, overKafka ? "no event" : "entries 2 to 7 ");
    if (!overKafka) assertThat(run(false, "log", "--after", "7", "--json").ok().rows()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aGroupThatBeganAfterTheTrimIsReadWhole(boolean overKafka) throws Exception {
    trim();
    Http later = Http.withNewGroup(service);
    later.apply(noop());

    try (Muster muster = connect(overKafka, later);
        EventStream all = muster.events(EventQuery.fromStart())) {
      assertThat(all.stream().map(it -> it.event().getSequence()).distinct())
          .containsExactly(1L, 2L);
    }
    try (Frames own = later.stream(owner, "?view=own&follow=true")) {
      assertThat(own.until(event -> true).get(0).getSequence()).isEqualTo(1);
    }
  }

  @Test
  void everyViewIsRefusedWhetherItFollowsOrNot() throws Exception {
    keepOnlyEntries8To10();

    for (String view : List.of("visible", "own", "audit")) {
      for (String rest : List.of("", "&follow=true", "&after=1", "&after=1&follow=true")) {
        assertThat(refusal("?view=" + view + rest)).as(view + rest).contains(" to 7 ");
      }
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCursorThatIsGoneIsRefused(boolean overKafka) throws Exception {
    try (Muster muster = connect(overKafka, http)) {
      String cursor;
      try (EventStream first = muster.events(EventQuery.fromStart())) {
        cursor = first.iterator().next().cursor();
      }
      keepOnlyEntries8To10();

      assertThatThrownBy(() -> muster.events(EventQuery.resume(cursor)).stream().count())
          .isInstanceOfSatisfying(
              RequestException.class, e -> assertThat(e.code()).isEqualTo("EVENTS_GONE"))
          .hasMessageContainingAll("cursor", "after entry 7");
    }
  }

  @Test
  void aCursorThatIsGoneDoesNoHarmBesideASequenceThatIsNot() throws Exception {
    keepOnlyEntries8To10();
    String cursor = "cursor=" + EventFrames.CURSOR_VERSION + "1";

    assertThat(refusal("?view=own&follow=true&after=5&" + cursor)).contains("entries 6 to 7 ");
    try (Frames own = http.stream(owner, "?view=own&follow=true&after=7&" + cursor)) {
      assertThat(own.until(event -> event.getSequence() > 7))
          .last()
          .returns(8L, Event::getSequence);
    }
  }

  @Test
  void aFollowerThatTheTrimOvertakesIsToldAndAWorkerGoesOn() throws Exception {
    try (Muster muster = builder(false, http).earlyAnswers(false).connect();
        Worker worker = muster.worker().handle("echo", ActiveJob::payload).start();
        EventStream follower = muster.events(EventQuery.fromNow())) {
      http.apply(schedule("awaited", "other"));
      var awaited = muster.watch("awaited");
      try (var blocker = kafka.block(events)) {
        VerifiedOp cancel = http.ops().byOwner(Ops.action("cancel_job { job_id: 'awaited' }"));
        http.post(cancel.signed().toByteArray(), "?wait=none");
        awaitCancelledRow();
        trim();
        blocker.abortTransaction();
      }
      http.apply(schedule("later", "other"));

      assertThatThrownBy(
              () -> follower.stream().anyMatch(it -> Frames.changing("later").test(it.event())))
          .hasMessageContaining("cursor");
      assertThat(awaited.get(2, TimeUnit.MINUTES).getState()).isEqualTo(Job.State.CANCELLED);
      assertThat(muster.submit("echo", new byte[] {1}).result().get(2, TimeUnit.MINUTES))
          .containsExactly(1);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anExportAndAJobsHistorySendTheAuditorToTheSinksFiles(boolean overKafka) throws Exception {
    keepOnlyEntries8To10();
    Path files = home.resolve("export");

    run(overKafka, "audit", "export", files.toString()).fails(1, "entries 1 to 7 ", "audit sink");
    run(overKafka, "audit", "job", "any").fails(1, "entries 1 to 7 ", "audit sink");

    try (Stream<Path> left = Files.walk(home)) {
      assertThat(left.filter(Files::isRegularFile)).noneMatch(it -> it.startsWith(files));
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aReplicaSaysWhatIsGoneAndTakesASnapshot(boolean overKafka) throws Exception {
    List<String> notices = new ArrayList<>();
    try (Muster muster = builder(overKafka, http).queryUrl(service.url()).connect();
        Replica replica = Replica.open(home, muster.groupId())) {
      replica.sync(muster, notice -> {});
      keepOnlyEntries8To10();

      replica.sync(muster, notices::add);

      assertThat(replica.checkpoint().getSequence()).isEqualTo(10);
      assertThat(notices.get(0)).contains("rebuilding", "entries 2 to 7 ");
    }
  }

  @Test
  void theDerivationsAreNotListedAsIfThereWereNoOthers() throws Exception {
    keepOnlyEntries8To10();

    assertThat(Http.problem(http.read(owner, "/derivations"), 410).getMessage())
        .contains("entries 1 to 7 ");
    assertThat(http.read(owner, "/derivations?after=7").statusCode()).isEqualTo(200);
  }

  @Test
  void aTimelineAndTheActivitySayWhatTheyLack() throws Exception {
    http.apply(schedule("cut", "k"), schedule("gone", "k"));
    trim();
    assertThat(timeline("gone")).contains("\"more\":false", "\"gone\":\"the events topic");

    http.apply(Ops.action("cancel_job { job_id: 'cut' }"), schedule("whole", "k"));
    assertThat(timeline("cut")).contains("CANCELLED", "\"gone\":\"entries 1 to 2 ");
    assertThat(timeline("gone")).contains("\"more\":false", "\"gone\":\"entries 1 to 2 ");
    assertThat(timeline("whole")).contains("SCHEDULED", "\"gone\":\"\"");

    Activity activity = http.get("/activity", Activity.parser());
    assertThat(activity.getSkippedUntilMs())
        .isGreaterThanOrEqualTo(http.job("cut").getCreatedAtMs());
    assertThat(http.get("/activity?cursor=" + activity.getCursor(), Activity.parser()))
        .returns(0L, Activity::getSkippedUntilMs);
  }

  @Test
  void aWaitOverKafkaFindsAJobThatIsLeftAndDoesNotDenyOneThatIsGone() throws Exception {
    http.apply(schedule("gone", "k"));
    trim();
    http.apply(schedule("left", "k"), Ops.action("cancel_job { job_id: 'left' }"));

    try (Muster muster = connect(true, http)) {
      assertThat(Muster.await(muster.watch("left")).getState()).isEqualTo(Job.State.CANCELLED);
      assertThatThrownBy(() -> Muster.await(muster.watch("gone")))
          .hasMessageContainingAll("entries 1 to 2 ", "HTTP");
    }
  }

  private void keepOnlyEntries8To10() throws Exception {
    advanceTo(7);
    trim();
    advanceTo(10);
  }

  private void trim() throws Exception {
    kafka.trim(events);
  }

  private void awaitCancelledRow() {
    Topics topics = new Topics(service.topicPrefix());
    byte[] key = Topics.rowKey(http.ops().groupId(), "awaited").getBytes(UTF_8);
    try (Kafka direct = new Kafka(topics)) {
      direct.read(
          topics.roster(),
          row ->
              Arrays.equals(row.key(), key)
                  && Kafka.parse(Job.parser(), row).getState() == Job.State.CANCELLED);
    }
  }

  private void advanceTo(long sequence) {
    long reached = 0;
    while (reached < sequence) reached = http.apply(noop()).getSequence();
    assertThat(reached).isEqualTo(sequence);
  }

  private String refusal(String query) throws Exception {
    var reply =
        http.client()
            .send(
                http.reading(owner, "/events" + query).build(),
                HttpResponse.BodyHandlers.ofInputStream());
    try (var body = reply.body()) {
      assertThat(reply.statusCode()).as(query).isEqualTo(410);
      Problem problem = Problem.parseFrom(body);
      assertThat(problem.getCode()).isEqualTo("EVENTS_GONE");
      return problem.getMessage();
    }
  }

  private String timeline(String jobId) {
    var request = http.reading(owner, "/job/timeline?id=" + jobId).setHeader("Accept", "*/*");
    return new String(http.send(request).body(), UTF_8);
  }

  private Muster connect(boolean overKafka, Http group) {
    return builder(overKafka, group).connect();
  }

  private Muster.Builder builder(boolean overKafka, Http group) {
    return Muster.builder(url(overKafka), owner, group.ops().groupId())
        .topicPrefix(service.topicPrefix());
  }

  private Finished run(boolean overKafka, String... args) throws Exception {
    Home settings = new Home(home);
    if (settings.setting(Home.KEY).isEmpty()) settings.keys().add("owner", owner);
    settings.update(
        Map.of(
            Home.KEY, "owner",
            Home.GROUP, http.ops().groupId(),
            Home.SERVER, service.url(),
            Home.TOPIC_PREFIX, service.topicPrefix()));
    Stream<String> server = Stream.of("--server", url(overKafka));
    return new Shell(home).run(Stream.concat(Stream.of(args), server).toArray(String[]::new));
  }

  private static String url(boolean overKafka) {
    return overKafka ? service.kafkaUrl() : service.url();
  }
}
