package io.muster.system.service;

import static io.muster.system.service.Ops.action;
import static io.muster.system.service.Ops.schedule;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.google.protobuf.ByteString;
import com.google.protobuf.util.JsonFormat;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.statement.ReadTokens;
import io.muster.proto.GroupState;
import io.muster.proto.Job;
import io.muster.proto.JobPage;
import io.muster.proto.Problem;
import io.muster.proto.Receipt;
import io.muster.proto.SignedOp;
import java.net.http.HttpRequest;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(Shared.class)
class HttpErrorsTest {
  private final Http http = Http.withNewGroup(Shared.SERVICE);
  private final Ops ops = http.ops();

  @Test
  void badParametersAreNamed() {
    Map<String, String> advice =
        Map.of(
            "/jobs?stat=failed", "\"stat\" is not a parameter",
            "/jobs?state=done", "state must be one of",
            "/jobs?limit=-1", "limit must be a whole number",
            "/jobs?kind=a&kind=b", "give kind once",
            "/jobs?page_token=%25", "page_token",
            "/overdue?page_token=%25", "page_token",
            "/job", "id is required",
            "/job?id=a%00b", "NUL",
            "/pending?node=bob", "did:key",
            "/events?cursor=soon", "not a cursor");
    advice.forEach(
        (path, part) ->
            assertThat(Http.problem(http.read(ops.owner(), path), 400).getMessage())
                .contains(part));
    assertThat(Http.problem(http.read(ops.owner(), "/events?cursor=1.999999999"), 400).getCode())
        .isEqualTo("BAD_CURSOR");
    assertThat(Http.problem(http.read(ops.owner(), "/nothing"), 404).getCode())
        .isEqualTo("NO_SUCH_ROUTE");
    assertThat(Http.problem(http.read(ops.owner(), "/ops"), 405).getCode())
        .isEqualTo("NO_SUCH_ROUTE");
    assertThat(http.send(http.root("/v1/groups/default/jobs")).statusCode()).isEqualTo(400);
  }

  @Test
  void noPageTokenCausesAServerError() {
    http.apply(
        schedule("j", "k"),
        action("schedule_graph { graph_id: 'g' tasks { name: 't' kind: 'k' } }"));
    Random random = new Random(7);
    for (String path :
        List.of(
            "/jobs?",
            "/pending?",
            "/pending?kind=k&",
            "/rows?",
            "/kinds?",
            "/graphs?",
            "/graph/tasks?id=g&",
            "/buffered?",
            "/workers?")) {
      for (int length : List.of(1, 8, 40)) {
        byte[] token = new byte[length];
        random.nextBytes(token);
        String query =
            path + "page_token=" + Base64.getUrlEncoder().withoutPadding().encodeToString(token);
        assertThat(http.read(ops.owner(), query).statusCode()).as(query).isIn(200, 400);
      }
    }
  }

  @Test
  void aReadNeedsACurrentTokenOfAMemberForThatGroup() {
    long nowMs = System.currentTimeMillis();
    String group = ops.groupId();
    String good = ReadTokens.issue(ops.owner(), group, nowMs + 600_000);
    Map<String, String> codes =
        Map.of(
            "A" + good.substring(1),
            "TOKEN_INVALID",
            ReadTokens.issue(ops.owner(), "0".repeat(32), nowMs + 600_000),
            "TOKEN_INVALID",
            ReadTokens.issue(ops.owner(), group, nowMs - 1),
            "TOKEN_EXPIRED",
            ReadTokens.issue(ops.owner(), group, nowMs + 86_400_000),
            "TOKEN_TOO_LONG");
    codes.forEach(
        (token, code) -> {
          Problem problem =
              Http.problem(
                  http.send(http.request("").header("Authorization", "Bearer " + token)), 401);
          assertThat(problem.getCode()).isEqualTo(code);
          assertThat(problem.getServerTimeMs()).isGreaterThanOrEqualTo(nowMs);
        });
    assertThat(Http.problem(http.send(http.request("/jobs")), 401).getCode())
        .isEqualTo("TOKEN_MISSING");
    assertThat(Http.problem(http.read(SigningKey.generate(), ""), 403).getCode())
        .isEqualTo("NOT_A_MEMBER");
  }

  @Test
  void aHopThatTheServiceDidNotSignIsRefused() {
    String forged =
        "1.99999999999999.0." + Shared.SERVICE.serviceKey().did() + "." + "0".repeat(128);

    assertThat(
            Http.problem(http.send(http.reading(ops.owner(), "").header("Muster-Hop", forged)), 502)
                .getCode())
        .isEqualTo("HOP_REFUSED");
  }

  @Test
  void unusableBodiesAreRefusedBeforeKafka() {
    SignedOp op = ops.byOwner(schedule("j", "k")).signed();
    byte[] forged =
        op.toBuilder().setSignature(ByteString.copyFrom(new byte[64])).build().toByteArray();
    byte[] elsewhere = Ops.forNewGroup(ops.owner()).founding().signed().toByteArray();

    assertThat(Http.problem(http.post(new byte[0], ""), 400).getCode()).isEqualTo("UNREADABLE");
    assertThat(Http.problem(http.post(forged, ""), 400).getCode()).isEqualTo("FORGED");
    assertThat(Http.problem(http.post(elsewhere, ""), 400).getCode()).isEqualTo("WRONG_GROUP");
    assertThat(Http.problem(http.post(new byte[1 << 20], ""), 413).getCode())
        .isEqualTo("OVERSIZED");
    assertThat(
            http.send(http.posting(op.toByteArray(), "").setHeader("Content-Type", "text/plain"))
                .statusCode())
        .isEqualTo(415);
    assertThat(http.get("", GroupState.parser()).getSequence()).isEqualTo(1);
  }

  @Test
  void jsonWorksBothWays() throws Exception {
    String body =
        "\ufeff"
            + JsonFormat.printer()
                .print(ops.byOwner(schedule("j", "k")).signed())
                .replace("\n", "\r\n");
    HttpRequest.Builder post =
        http.posting(body.getBytes(UTF_8), "").setHeader("Content-Type", "application/json");

    assertThat(json(post).get(0).get("status").getAsString()).isEqualTo("APPLIED");
    assertThat(json(http.reading(ops.owner(), "/job?id=j")).get(0).get("attempt").getAsInt())
        .isZero();
    assertThat(json(http.reading(ops.owner(), "/events")))
        .allMatch(frame -> frame.has("cursor"))
        .anyMatch(frame -> frame.has("event"));
  }

  @Test
  void aCallerNeedNotWaitForTheReceipt() {
    VerifiedOp op = ops.byOwner(schedule("j", "k"));

    assertThat(
            Http.parse(http.post(op.signed().toByteArray(), "?wait=none"), 202, Receipt.parser())
                .getOpId())
        .isEqualTo(op.id());
    assertThat(http.jobIds(ops.owner(), "/jobs?min_sequence=2")).containsExactly("j");
  }

  private List<JsonObject> json(HttpRequest.Builder request) {
    String body = new String(http.send(request.setHeader("Accept", "*/*")).body(), UTF_8);
    return body.lines().map(line -> JsonParser.parseString(line).getAsJsonObject()).toList();
  }

  @Test
  void parametersAreTakenAsPeopleSpellThem() {
    http.apply(schedule("a", "k"), schedule("b", "k"), action("cancel_job { job_id: 'b' }"));

    for (String query :
        List.of(
            "state=Canceled", "state=%20cancelled&stale=0", "State=CANCELLED&minSequence=1.0")) {
      assertThat(http.get("/jobs?" + query, JobPage.parser()).getJobsList())
          .map(Job::getJobId)
          .containsExactly("b");
    }
    assertThat(http.get("/jobs?since_ms=2100-01-01T00:00Z", JobPage.parser()).getJobsCount())
        .isZero();
    assertThat(http.get("/jobs?limit=1.0", JobPage.parser()).getJobsCount()).isEqualTo(1);
    assertThat(http.read(ops.owner(), "/activity?bucket_ms=1min").statusCode()).isEqualTo(200);
    assertThat(
            Http.problem(http.read(ops.owner(), "/jobs?page_token=&pageToken="), 400).getMessage())
        .contains("give page_token once");
  }
}
