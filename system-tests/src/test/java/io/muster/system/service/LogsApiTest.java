package io.muster.system.service;

import static io.muster.system.service.Ops.action;
import static io.muster.system.service.Ops.admit;
import static io.muster.system.service.Ops.claim;
import static io.muster.system.service.Ops.noop;
import static io.muster.system.service.Ops.schedule;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import com.google.protobuf.util.JsonFormat;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.kafka.Partitions;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.statement.SnapshotChunks;
import io.muster.ops.internal.statement.VerifiedLogBatch;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.GroupState;
import io.muster.proto.JobLog;
import io.muster.proto.LogWrite;
import io.muster.proto.SignedManifest;
import io.muster.proto.SignedOp;
import io.muster.proto.SnapshotChunk;
import io.muster.testkit.TestService;
import java.io.IOException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(Shared.class)
class LogsApiTest {
  private final SigningKey worker = SigningKey.generate();

  @Test
  void aLogIsReadOnlyByWhoMayReadItsJob_andIsInNoEntryOrSnapshot() throws IOException {
    Http http = withHeldJob(Shared.SERVICE, 1);
    SigningKey narrow = SigningKey.generate();
    http.apply(admit(narrow, "other."));
    GroupState before = http.get("", GroupState.parser());

    String json = JsonFormat.printer().print(batch(http, worker, 0, "secret").signed());
    HttpRequest.Builder request =
        http.request("/logs")
            .header("Content-Type", "application/json")
            .POST(HttpRequest.BodyPublishers.ofString(json));
    assertThat(http.send(request).statusCode()).isEqualTo(202);

    await().atMost(Http.PATIENCE).until(() -> text(http).equals("secret"));
    GroupState after = http.get("", GroupState.parser());
    assertThat(List.of(after.getSequence(), after.getRootHash()))
        .containsExactly(before.getSequence(), before.getRootHash());
    assertThat(Http.problem(http.read(narrow, "/job/log?id=j"), 404).getMessage())
        .isEqualTo(
            Http.problem(http.read(narrow, "/job/log?id=none"), 404)
                .getMessage()
                .replace("none", "j"));
    assertThat(http.read(SigningKey.generate(), "/job/log?id=j").statusCode()).isEqualTo(403);
    assertThat(Http.problem(http.read(worker, "/job/log?id=j&cursor=x"), 400).getMessage())
        .contains("cursor");
    SignedManifest manifest =
        await()
            .atMost(Http.PATIENCE)
            .ignoreExceptions()
            .until(() -> http.get("/snapshot", SignedManifest.parser()), it -> true);
    String id = Hex.of(Sha256.of(manifest.getManifest().toByteArray()));
    SnapshotChunk chunk = http.get("/snapshot/chunk?index=0&id=" + id, SnapshotChunk.parser());
    assertThat(SnapshotChunks.unpack(chunk.getData(), http.ops().groupId()))
        .isNotEmpty()
        .noneMatch(pair -> pair.getValue().toStringUtf8().contains("secret"));
  }

  @Test
  void whatIsNotAGoodBatchForTheGroupIsRefused() {
    Http http = withHeldJob(Shared.SERVICE, 2);
    SignedOp good = batch(http, worker, 0, "x").signed();
    SignedOp forged = good.toBuilder().setSignature(ByteString.copyFrom(new byte[64])).build();

    assertThat(Http.problem(post(http, forged), 400).getCode()).isEqualTo("FORGED");
    assertThat(Http.problem(post(http, http.ops().byOwner(noop()).signed()), 400).getCode())
        .isEqualTo("UNREADABLE");
    assertThat(Http.problem(post(Http.withNewGroup(Shared.SERVICE), good), 400).getCode())
        .isEqualTo("WRONG_GROUP");
    assertThat(Http.problem(http.post(good.toByteArray(), ""), 400).getCode())
        .isEqualTo("UNREADABLE");
    assertThat(
            post(http, batch(http, http.ops().owner(), 0, "not the holder").signed()).statusCode())
        .isEqualTo(202);
    http.apply(noop());
    assertThat(text(http)).isEmpty();
  }

  @Test
  @Tag("full")
  void aMemberThatFloodsLogsIsSlowed_andItsOpsAndOthersLogsAreNot() {
    Http http = withHeldJob(Shared.SERVICE, 2);
    List<LogWrite> tiny = Collections.nCopies(1_000, batch(http, worker, 0, "x").writes().get(0));
    SignedOp flood = VerifiedLogBatch.sign(worker, http.ops().groupId(), tiny).signed();

    HttpResponse<byte[]> refused =
        Stream.generate(() -> post(http, flood))
            .limit(2_000)
            .filter(it -> it.statusCode() != 202)
            .findFirst()
            .orElseThrow();

    assertThat(Http.problem(refused, 429).getCode()).isEqualTo("TOO_MANY_LOGS");
    assertThat(post(http, batch(http, http.ops().owner(), 0, "x").signed()).statusCode())
        .isEqualTo(202);
    http.applied(http.ops().by(worker, noop()));
    await().atMost(Http.PATIENCE).until(() -> post(http, flood).statusCode() == 202);
  }

  @Test
  void aBatchOnTheWrongPartitionIsMoved() {
    Http http = withHeldJob(Shared.SERVICE, 2);
    Topics topics = new Topics(Shared.SERVICE.topicPrefix());
    int wrong = 1 - Partitions.of(http.ops().groupId(), 2);
    byte[] value = batch(http, worker, 0, "moved").signed().toByteArray();
    var record = new ProducerRecord<>(topics.ops(), wrong, new byte[0], value);
    record.headers().add("muster-log", new byte[0]);

    try (Kafka kafka = new Kafka(topics)) {
      kafka.send(List.of(record));
    }

    await().atMost(Http.PATIENCE).until(() -> text(http).equals("moved"));
  }

  @Test
  @Tag("full")
  void aLogGoesOnAtAnInstanceThatHasNoStateOfItsOwn_andGoesWithItsJob() {
    try (TestService first = TestService.start(Map.of("topic.partitions", "1"))) {
      Http http = withHeldJob(first, 2);
      post(http, batch(http, worker, 0, "before").signed());
      http.apply(noop());
      SignedOp next = batch(http, worker, 6, " and after").signed();
      first.stop();

      try (TestService second = first.startAnother()) {
        Http there = http.on(second);
        post(there, next);
        there.apply(action("cancel_job { job_id: 'j' }"));
        assertThat(text(there)).isEqualTo("before and after");

        there.apply(action("update_settings { settings { job_retention_ms: 1 } }"));
        await()
            .atMost(Http.PATIENCE)
            .until(() -> there.read(worker, "/job/log?id=j").statusCode() == 404);
        there.apply(schedule("j", "k"));
        there.applied(there.ops().by(worker, claim("k", 1, 600_000)));
        post(there, next);
        there.apply(noop());
        assertThat(text(there)).isEmpty();
      }
    }
  }

  private Http withHeldJob(TestService service, int rulesVersion) {
    Http http = Http.withNewGroup(service, rulesVersion);
    http.apply(admit(worker, "k"));
    http.apply(schedule("j", "k"));
    http.applied(http.ops().by(worker, claim("k", 1, 600_000)));
    return http;
  }

  private static VerifiedLogBatch batch(Http http, SigningKey author, long offset, String text) {
    LogWrite.Builder write =
        LogWrite.newBuilder()
            .setJobId("j")
            .setJobCreatedAtMs(http.job("j").getCreatedAtMs())
            .setAttempt(1)
            .setOffset(offset)
            .setData(ByteString.copyFromUtf8(text));
    return VerifiedLogBatch.sign(author, http.ops().groupId(), List.of(write.build()));
  }

  private static HttpResponse<byte[]> post(Http http, SignedOp batch) {
    return http.send(
        http.request("/logs")
            .header("Content-Type", Http.PROTOBUF)
            .POST(HttpRequest.BodyPublishers.ofByteArray(batch.toByteArray())));
  }

  private static String text(Http http) {
    return http.get("/job/log?id=j", JobLog.parser()).getAttemptsList().stream()
        .flatMap(attempt -> attempt.getChunksList().stream())
        .map(chunk -> chunk.getData().toStringUtf8())
        .collect(Collectors.joining());
  }
}
