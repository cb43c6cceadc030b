package io.muster.system.service;

import static io.muster.system.service.Ops.action;
import static io.muster.system.service.Ops.admit;
import static io.muster.system.service.Ops.schedule;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.ops.SigningKey;
import io.muster.proto.Action;
import io.muster.proto.GraphPage;
import io.muster.proto.Job;
import io.muster.proto.JobPage;
import io.muster.proto.KindCountsPage;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(Shared.class)
class PageTokensTest {
  private final Http http = Http.withNewGroup(Shared.SERVICE);
  private final SigningKey gpu = SigningKey.generate();

  @BeforeEach
  void admitANarrowedMember() {
    http.apply(admit(gpu, "gpu."));
  }

  @Test
  void noTokenDecodesToAHiddenName() {
    for (String name : List.of("gpu.a", "gpu-secret", "secret", "gpu.z")) {
      http.apply(
          action("schedule_graph { graph_id: '%1$s' tasks { name: 't' kind: '%1$s' } }", name));
    }

    assertThat(
            Stream.of(
                http.get(gpu, "/kinds?limit=1", KindCountsPage.parser()).getNextPageToken(),
                http.get(gpu, "/graphs?limit=1", GraphPage.parser()).getNextPageToken(),
                http.get(gpu, "/jobs?limit=1", JobPage.parser()).getNextPageToken()))
        .map(PageTokensTest::decoded)
        .allMatch(token -> token.contains("gpu.") && !token.contains("secret"));
  }

  @Test
  void aScanThatEndsAmongHiddenJobsGivesASealedTokenAndGoesOnFromIt() {
    http.apply(schedule("a", "gpu.a"), schedule("z", "gpu.a"));
    for (int from = 0; from < 42_000; from += 1_000) {
      http.apply(
          IntStream.range(from, from + 1_000)
              .mapToObj(number -> schedule("secret-" + number, "cpu"))
              .toArray(Action[]::new));
    }

    for (String listing : List.of("/jobs?page_token=", "/pending?page_token=")) {
      List<JobPage> pages = new ArrayList<>();
      String token = "";
      do {
        pages.add(http.get(gpu, listing + token, JobPage.parser()));
        token = pages.get(pages.size() - 1).getNextPageToken();
        assertThat(decoded(token)).doesNotContain("secret", "cpu");
      } while (!token.isEmpty());

      assertThat(pages).hasSizeBetween(2, 3);
      assertThat(pages).flatMap(JobPage::getJobsList).map(Job::getJobId).containsExactly("a", "z");
    }
    JobPage filtered = http.get("/jobs?kind=none", JobPage.parser());
    assertThat(decoded(filtered.getNextPageToken())).as("the owner's").startsWith("secret-");
  }

  @Test
  void theTokensOfTheFirstReleaseAreAccepted() {
    http.apply(schedule("a", "gpu.a"), schedule("secret", "cpu"), schedule("z", "gpu.z"));

    assertThat(http.jobIds(gpu, "/jobs?page_token=" + encoded("secret"))).containsExactly("z");
    String place = "\177\0\0\0\0\0\0\0\0\0\0\0";
    assertThat(http.jobIds(gpu, "/pending?page_token=" + encoded("gpu.z\0\0\0" + place + place)))
        .containsExactly("z");
  }

  @Test
  void aNarrowedKeyCannotReadOrMakeUpTheOrderInATokenByAge() {
    Http old = Http.withNewGroup(Shared.SERVICE, 1);
    old.apply(admit(gpu, "gpu."));
    old.apply(schedule("a", "gpu.a"), schedule("secret", "cpu"), schedule("z", "gpu.z"));
    String listing = "/jobs?order=oldest&limit=1&page_token=";
    String own = old.get(gpu, listing, JobPage.parser()).getNextPageToken();
    assertThat(own).startsWith("1.").endsWith(".");
    assertThat(old.jobIds(gpu, listing + own)).containsExactly("z");
    String plain = old.get(listing, JobPage.parser()).getNextPageToken();
    assertThat(Http.problem(old.read(gpu, listing + plain), 400).getMessage())
        .contains("page_token");
  }

  @Test
  void aTokenThatNoPageGaveIsRefused() {
    for (String listing :
        List.of(
            "jobs",
            "failures",
            "queues",
            "pending",
            "overdue",
            "kinds",
            "graphs",
            "rows",
            "buffered",
            "workers")) {
      for (String token : List.of("garbage", "AAAA", "1.2.3.4")) {
        String query = "/" + listing + "?page_token=" + token;
        assertThat(Http.problem(http.read(gpu, query), 400).getMessage())
            .as(query)
            .contains("page_token", "start without it");
      }
    }
  }

  private static String encoded(String position) {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(position.getBytes(UTF_8));
  }

  private static String decoded(String token) {
    return Stream.of(token.split("\\."))
        .filter(part -> part.length() > 1)
        .map(part -> new String(Base64.getUrlDecoder().decode(part), ISO_8859_1))
        .reduce("", String::concat);
  }
}
