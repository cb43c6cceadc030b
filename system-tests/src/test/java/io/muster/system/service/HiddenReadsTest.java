package io.muster.system.service;

import static io.muster.system.service.NarrowedGroup.READER;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.muster.system.Checkout;
import io.muster.system.service.NarrowedGroup.Narrowing;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Two groups that differ only in what is hidden from a member give it the same answers. */
@ExtendWith(Shared.class)
@Tag("full")
class HiddenReadsTest {
  private static final List<String> QUERIES =
      List.of(
          "",
          "/checkpoint",
          "/snapshot",
          "/snapshot/chunk?id=a&index=0",
          "/events",
          "/events?view=own",
          "/events?view=audit",
          "/activity?bucket_ms=86400000",
          "/rows?limit=1&prefix=schedule/",
          "/rows?limit=5",
          "/buffered?limit=1",
          "/workers?limit=1",
          "/jobs?limit=1",
          "/jobs?limit=2&state=completed",
          "/jobs?limit=1&order=newest",
          "/jobs?limit=2&since_ms=1&state=ready,completed",
          "/jobs?limit=1&error=secret",
          "/jobs?limit=1&error=secret&order=oldest",
          "/failures?limit=1&state=any",
          "/queues?limit=1",
          "/pending?limit=1",
          "/overdue?limit=1",
          "/kinds?limit=1",
          "/graphs?limit=1",
          "/graph?id=f-graph",
          "/graph?id=blocked",
          "/graph/tasks?limit=1&id=f-graph",
          "/graph/parents?limit=1&job=blocked/last",
          "/job?id=skipped/last",
          "/job/why?id=skipped/last",
          "/job/why?id=blocked/last",
          "/job/timeline?id=skipped/last",
          "/job/log?id=f",
          "/derivations?limit=1",
          "/artifact?id=f",
          "/cache?kind=gpu.f&key=f",
          "/receipt?id=" + "0".repeat(76));

  /** Sequence numbers, times, hashes, and what follows from the group's id. */
  private static final Pattern MAY_DIFFER =
      Pattern.compile(
          "sequence|cursor|.*Ms|hlc|phi|.*Hash|chainHead|heads|headCount|checkpoint|signature"
              + "|groupId|delegationIds?");

  private static final String IDS_AND_TIMES = "[0-9a-f]{32,}|group-\\d+|\\d{4}-[\\d-]+T[\\d:.]+Z";

  @ParameterizedTest(name = "version {0}, {1}, seed {2}")
  @CsvSource({
    "1, BY_KIND, 1", "1, BY_CONTEXT, 2", "1, BY_DELEGATION, 3", "1, WITHOUT_READ, 4",
    "2, BY_KIND, 5", "2, BY_CONTEXT, 6", "2, BY_DELEGATION, 7", "2, WITHOUT_READ, 8"
  })
  void whatIsHiddenReadsAsAbsent(int version, Narrowing narrowing, int seed) {
    NarrowedGroup quiet = new NarrowedGroup(version, narrowing, 0);
    NarrowedGroup busy = new NarrowedGroup(version, narrowing, seed);

    SoftAssertions softly = new SoftAssertions();
    for (String query : Stream.concat(QUERIES.stream(), busy.probes.stream()).toList()) {
      softly.assertThat(answers(busy, query)).as(query).isEqualTo(answers(quiet, query));
    }
    softly.assertAll();
    assertThat(busy.http.jobIds(READER, "/jobs")).contains("f", "p2", "p-graph/b");
    assertThat(busy.probes)
        .allMatch(probe -> busy.http.read(busy.http.ops().owner(), probe).statusCode() == 200);
  }

  @Test
  void everyReadIsAsked() throws IOException {
    assertThat(
            Pattern.compile("/v1/groups/\\{group}(.*):\\s+get:")
                .matcher(Checkout.text("docs/openapi.yaml"))
                .results()
                .map(route -> route.group(1)))
        .hasSameElementsAs(QUERIES.stream().map(query -> query.split("\\?", -1)[0]).toList());
  }

  /** Returns each page or frame of the answer, without what may differ. */
  private static List<String> answers(NarrowedGroup group, String query) {
    List<String> answers = new ArrayList<>();
    String token = "";
    do {
      String page = token.isEmpty() ? query : query + "&page_token=" + token;
      HttpResponse<byte[]> reply =
          group.http.send(group.http.reading(READER, page).setHeader("Accept", "*/*"));
      assertThat(reply.statusCode()).as(page).isIn(200, 403, 404);
      token = "";
      for (String line : new String(reply.body(), UTF_8).lines().toList()) {
        JsonObject answer = JsonParser.parseString(line).getAsJsonObject();
        if (answer.has("nextPageToken")) token = answer.remove("nextPageToken").getAsString();
        if (query.startsWith("/events") && reply.statusCode() == 200 && isForAll(answer)) continue;
        strip(answer);
        String text = answer.toString().replaceAll(IDS_AND_TIMES, "_");
        answers.add(reply.statusCode() + " " + text + ", token of " + token.length());
      }
    } while (!token.isEmpty());
    return answers;
  }

  /** Whether a frame holds no more than a cursor, a heartbeat or calls for missing parents. */
  private static boolean isForAll(JsonObject frame) {
    if (!frame.has("event")) return true;
    JsonObject event = frame.getAsJsonObject("event");
    List<JsonElement> changes = event.getAsJsonArray("changes").asList();
    changes.removeIf(change -> change.getAsJsonObject().has("missingParent"));
    return changes.isEmpty() && event.getAsJsonArray("receipts").isEmpty();
  }

  private static void strip(JsonElement value) {
    if (value.isJsonArray()) value.getAsJsonArray().forEach(HiddenReadsTest::strip);
    if (!value.isJsonObject()) return;
    Map<String, JsonElement> fields = value.getAsJsonObject().asMap();
    fields.keySet().removeIf(MAY_DIFFER.asMatchPredicate());
    fields.values().forEach(HiddenReadsTest::strip);
  }
}
