package io.muster.system.service;

import static io.muster.system.service.Ops.admit;
import static io.muster.system.service.Ops.claim;
import static io.muster.system.service.Ops.noop;
import static io.muster.system.service.Ops.schedule;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.audit.internal.snapshot.Manifest;
import io.muster.ops.SigningKey;
import io.muster.proto.SignedManifest;
import io.muster.testkit.TestService;
import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Whatever one key takes, with all the keys that it lets in, there is room left for others. */
@ExtendWith(Shared.class)
@Tag("full")
class SharedBoundsTest {
  private static final String LIVE = "/events?from=end&follow=true";

  private final SigningKey greedy = SigningKey.generate();
  private final List<CompletableFuture<HttpResponse<InputStream>>> opened = new ArrayList<>();

  @AfterEach
  void closeAll() throws IOException {
    for (CompletableFuture<HttpResponse<InputStream>> reply : opened) reply.join().body().close();
  }

  @Test
  void aMemberAndItsGuestsHaveHalfOfTheStreams() {
    try (TestService service =
        TestService.start(Map.of("http.streams", "4", "topic.partitions", "1"))) {
      Http http = Http.withNewGroup(service);
      http.apply(admit(greedy, "toy."));
      List<Integer> statuses = new ArrayList<>();
      for (int i = 0; i < 4; i++) {
        SigningKey guest = SigningKey.generate();
        http.applied(http.ops().by(guest, http.ops().join(greedy, guest, "toy.")));
        statuses.add(open(http, guest, LIVE).join().statusCode());
      }

      assertThat(statuses).containsExactly(200, 200, 429, 429);
      assertThat(open(http, service.founder(), LIVE).join().statusCode()).isEqualTo(200);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void readsThatWaitForASequenceLeaveAPlaceForAnother(boolean isMember) {
    Http http = Http.withNewGroup(Shared.SERVICE);
    long next = http.apply(isMember ? admit(greedy, "toy.") : noop()).getSequence() + 1;
    String never = "?min_sequence=999999";
    CompletableFuture.anyOf(
            Stream.generate(() -> open(http, greedy, never))
                .limit(140)
                .toArray(CompletableFuture<?>[]::new))
        .join();

    var waiting = open(http, http.ops().owner(), "?min_sequence=" + next);
    // By the time that this has been turned away, the owner's read has needed a place too.
    assertThat(http.read(greedy, never).statusCode()).isEqualTo(503);
    http.apply(noop());

    assertThat(waiting.join().statusCode()).isEqualTo(200);
  }

  @Test
  @Tag("full")
  void streamsThatStallInThePastLeaveRoomForAnExport() throws Exception {
    Http http = Http.withNewGroup(Shared.SERVICE);
    http.apply(admit(greedy, "toy."));
    for (int i = 0; i < 80; i++) {
      http.apply(schedule("j" + i, "toy.a", 256 << 10), claim("toy.a", 1, 600_000));
    }
    Stream.generate(() -> open(http, greedy, "/events"))
        .limit(16)
        .toList()
        .forEach(CompletableFuture::join);

    try (Frames export = http.stream(http.ops().owner(), "?view=audit")) {
      assertThat(Frames.changedJobs(export.rest())).hasSize(80);
    }
  }

  @Test
  void oneKeysSnapshotsDoNotPushOutAnothers() throws Exception {
    Http http = Http.withNewGroup(Shared.SERVICE);
    http.apply(admit(greedy, ""));
    String id = Manifest.verify(http.get("/snapshot", SignedManifest.parser())).id();

    for (int i = 0; i < 18; i++) {
      String newer = "/snapshot?min_sequence=" + http.apply(noop()).getSequence();
      assertThat(http.read(greedy, newer).statusCode()).isEqualTo(200);
    }

    assertThat(http.read(http.ops().owner(), "/snapshot/chunk?index=0&id=" + id).statusCode())
        .isEqualTo(200);
  }

  private CompletableFuture<HttpResponse<InputStream>> open(
      Http http, SigningKey reader, String path) {
    CompletableFuture<HttpResponse<InputStream>> reply =
        http.client()
            .sendAsync(
                http.reading(reader, path).build(), HttpResponse.BodyHandlers.ofInputStream());
    opened.add(reply);
    return reply;
  }
}
