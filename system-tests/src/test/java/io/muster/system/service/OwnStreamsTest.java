package io.muster.system.service;

import static io.muster.system.service.Ops.action;
import static io.muster.system.service.Ops.admit;
import static io.muster.system.service.Ops.claim;
import static io.muster.system.service.Ops.noop;
import static io.muster.system.service.Ops.schedule;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.EventFrame;
import io.muster.testkit.TestService;
import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The streams that workers keep open, of which an instance holds thousands. */
@ExtendWith(Shared.class)
@Timeout(180)
@Tag("full")
class OwnStreamsTest {
  private static final int MANY = 120;
  private static final String NOW = "from=end";

  private final List<AutoCloseable> opened = new ArrayList<>();
  private final List<SigningKey> keys = Stream.generate(SigningKey::generate).limit(MANY).toList();

  @AfterEach
  void closeAll() throws Exception {
    for (AutoCloseable each : opened) each.close();
  }

  @Test
  void manyTakeNoThread_hereOrRelayed_andAllResumeOnAnInstanceThatNeverServedThem()
      throws Exception {
    TestService first = TestService.start(Map.of("http.streams", "4", "topic.partitions", "1"));
    opened.add(first);
    TestService second = first.startAnother();
    opened.add(second);
    Http one = Http.withNewGroup(first);
    keys.forEach(key -> send(one, one.ops().byOwner(admit(key, ""))));
    one.apply(noop());
    await().atMost(Http.PATIENCE).until(() -> runs(one) != runs(one.on(second)));
    Http owner = runs(one) ? one : one.on(second);
    Http other = runs(one) ? one.on(second) : one;

    List<Frames> streams = new ArrayList<>();
    for (int i = 0; i < MANY; i++) {
      streams.add(follow(i % 4 < 2 ? owner : other, keys.get(i), i % 2 == 0, NOW));
    }
    grantOneEach(owner, "a");
    for (int i = 0; i < MANY; i++) assertNextJobIs(streams.get(i), "a" + i);
    assertThat(other.metric("muster_http_streams")).isEqualTo(MANY / 2);
    await().atMost(Http.PATIENCE).until(() -> threadsInStreams() < MANY / 10);

    grantOneEach(owner, "b");
    (owner.equals(one) ? first : second).stop();
    await().atMost(Http.PATIENCE).until(() -> runs(other));
    for (int i = 0; i < MANY; i++) {
      streams.set(i, follow(other, keys.get(i), i % 2 == 0, streams.get(i).resumption()));
    }
    grantOneEach(other, "c");
    for (int i = 0; i < MANY; i++) {
      assertThat(Frames.changedJobs(streams.get(i).until(Frames.changing("c" + i))))
          .containsExactly("b" + i, "c" + i);
    }
  }

  @Test
  void aMemberAndItsGuestsHaveHalfOfThem() throws Exception {
    TestService service =
        TestService.start(Map.of("http.streams.own", "4", "topic.partitions", "1"));
    opened.add(service);
    Http http = Http.withNewGroup(service);
    SigningKey greedy = SigningKey.generate();
    http.apply(admit(greedy, "toy."));

    List<Integer> statuses = new ArrayList<>();
    for (SigningKey guest : keys.subList(0, 4)) {
      http.applied(http.ops().by(guest, http.ops().join(greedy, guest, "toy.")));
      statuses.add(open(http, guest, true, NOW).statusCode());
    }

    assertThat(statuses).containsExactly(200, 200, 429, 429);
    assertThat(open(http, service.founder(), true, NOW).statusCode()).isEqualTo(200);
  }

  @ParameterizedTest
  @CsvSource({
    "true,remove",
    "true,block",
    "true,list",
    "true,issuer",
    "false,list",
    "false,issuer"
  })
  void oneEndsWhenItsKeyIsShutOut_andTheOthersGoOn(boolean early, String how) throws Exception {
    Http http = Http.withNewGroup(Shared.SERVICE);
    SigningKey issuer = keys.get(0);
    SigningKey guest = keys.get(1);
    http.apply(admit(issuer, ""));
    http.applied(http.ops().by(guest, http.ops().join(issuer, guest, "")));
    Frames guests = follow(http, guest, early, NOW);
    Frames owners = follow(http, http.ops().owner(), early, NOW);
    String opId = http.applied(http.ops().by(guest, noop())).getOpId();
    guests.until(event -> event.getOpId().equals(opId));

    http.apply(
        switch (how) {
          case "remove" -> action("remove_member { member: '%s' }", guest.did());
          case "block" -> action("list_key { did: '%s' list: BLOCKED }", guest.did());
          case "list" -> action("update_settings { settings { allow_list_only: true } }");
          default -> action("remove_member { member: '%s' }", issuer.did());
        });
    http.apply(schedule("later", "k"));

    assertThat(guests.rest()).isEmpty();
    assertNextJobIs(owners, "later");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void oneThatStallsInThePastHoldsUpNoOther_andMissesNothing(boolean early) throws Exception {
    Http http = Http.withNewGroup(Shared.SERVICE);
    SigningKey slow = keys.get(0);
    http.apply(admit(slow, ""));
    List<String> jobs = IntStream.range(0, 30).mapToObj(i -> "j" + i).toList();
    for (String job : jobs) {
      http.applied(http.ops().by(slow, schedule(job, "k", 256 << 10), claim("k", 1, 600_000)));
    }

    Frames stalled = follow(http, slow, early, "from=start");
    Frames other = follow(http, http.ops().owner(), early, "from=start");
    http.apply(schedule("mine", "other"));
    assertNextJobIs(other, "mine");

    http.applied(http.ops().by(slow, schedule("last", "other")));
    List<Event> events = stalled.until(Frames.changing("last"));
    assertThat(Frames.changedJobs(events)).startsWith(jobs.toArray(String[]::new)).hasSize(31);
    assertThat(events).map(Event::getSequence).isSorted().doesNotHaveDuplicates();
  }

  @Test
  void anEarlyOneFromTheEndKnowsOfEveryAnswer_andRepeatsNone() throws Exception {
    Http http = Http.withNewGroup(Shared.SERVICE);
    for (SigningKey key : keys.subList(0, 5)) {
      applyEarly(http, http.ops().byOwner(admit(key, "")));
      applyEarly(http, http.ops().by(key, schedule("before" + key.did(), "k")));
      applyEarly(http, http.ops().by(key, schedule("just before" + key.did(), "k")));
      Frames stream = follow(http, key, true, NOW);
      applyEarly(http, http.ops().by(key, schedule(key.did(), "k")));
      assertNextJobIs(stream, key.did());

      applyEarly(http, http.ops().byOwner(action("remove_member { member: '%s' }", key.did())));
      assertThat(open(http, key, true, NOW).statusCode()).isEqualTo(403);
    }
  }

  @Test
  void anOpThatWaitsForAParentWakesNoEarlyStreamButItsAuthors() throws Exception {
    Http http = Http.withNewGroup(Shared.SERVICE);
    Ops ops = http.ops();
    http.apply(admit(keys.get(0), "toy."));
    Frames early = follow(http, ops.owner(), true, NOW);
    Frames committed = follow(http, ops.owner(), false, NOW);
    http.apply(schedule("first", "k"));
    assertNextJobIs(early, "first");
    http.apply(schedule("second", "k"));
    assertNextJobIs(early, "second");

    http.receipt(ops.after(ops.byOwner(noop()).id(), keys.get(0), noop()), "?wait=first");
    committed.until(event -> event.getChangesList().stream().anyMatch(Change::hasMissingParent));
    http.apply(schedule("third", "k"));

    assertThat(early.until(Frames.changing("third"))).hasSize(1);
  }

  @Test
  void aKeysStreamsBeyondFiveHundredAreServedFromCommits() throws Exception {
    Http http = Http.withNewGroup(Shared.SERVICE);
    SigningKey key = http.ops().owner();
    List<Frames> early = new ArrayList<>();
    while (early.size() < 500) early.add(follow(http, key, true, NOW));
    http.apply(schedule("first", "k"));
    for (Frames stream : early) stream.until(Frames.changing("first"));

    HttpResponse<InputStream> oneMore = open(http, key, true, NOW);

    assertThat(oneMore.statusCode()).isEqualTo(200);
    assertThat(firstFrame(oneMore).getEarly()).isFalse();
    assertThat(firstFrame(open(http, keyOfAnother(http), true, NOW)).getEarly()).isTrue();
  }

  private SigningKey keyOfAnother(Http http) {
    http.apply(admit(keys.get(0), ""));
    return keys.get(0);
  }

  private static EventFrame firstFrame(HttpResponse<InputStream> reply) throws IOException {
    return EventFrame.parseDelimitedFrom(reply.body());
  }

  private static boolean runs(Http instance) {
    return instance.metric("muster_partitions_active") == 1;
  }

  private void grantOneEach(Http http, String prefix) {
    http.apply(
        IntStream.range(0, MANY).mapToObj(i -> schedule(prefix + i, "k")).toArray(Action[]::new));
    keys.forEach(key -> send(http, http.ops().by(key, claim("k", 1, 600_000))));
    http.apply(noop());
  }

  private static void applyEarly(Http http, VerifiedOp op) {
    var request = http.posting(op.signed().toByteArray(), "").header("Muster-Early", "true");
    assertThat(http.send(request).statusCode()).isEqualTo(200);
  }

  private static void send(Http http, VerifiedOp op) {
    assertThat(http.post(op.signed().toByteArray(), "?wait=none").statusCode()).isEqualTo(202);
  }

  private static void assertNextJobIs(Frames stream, String jobId) throws IOException {
    assertThat(Frames.changedJobs(stream.until(Frames.changing(jobId)))).containsExactly(jobId);
  }

  private static long threadsInStreams() {
    return Thread.getAllStackTraces().values().stream()
        .filter(stack -> Stream.of(stack).anyMatch(at -> at.getClassName().endsWith("GroupRouter")))
        .count();
  }

  private Frames follow(Http http, SigningKey key, boolean early, String start) throws Exception {
    HttpResponse<InputStream> reply = open(http, key, early, start);
    assertThat(reply.statusCode()).isEqualTo(200);
    return new Frames(reply.body());
  }

  private HttpResponse<InputStream> open(Http http, SigningKey key, boolean early, String start)
      throws Exception {
    HttpResponse<InputStream> reply =
        http.client()
            .send(
                http.reading(key, "/events?view=own&follow=true&" + start)
                    .header("Muster-Early", Boolean.toString(early))
                    .build(),
                HttpResponse.BodyHandlers.ofInputStream());
    opened.add(0, reply.body());
    return reply;
  }
}
