package io.muster.system.service;

import static io.muster.system.service.Ops.action;
import static io.muster.system.service.Ops.admit;
import static io.muster.system.service.Ops.schedule;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.muster.client.Muster;
import io.muster.client.RefusedException;
import io.muster.ops.SigningKey;
import io.muster.proto.Action;
import io.muster.proto.DerivationPage;
import io.muster.proto.Receipt;
import io.muster.proto.RecordedDerivation;
import io.muster.testkit.TestService;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(Shared.class)
class DerivationsTest {
  @Test
  void pagesGiveEachDerivationOnce_thoughOneEntryHoldsMany() {
    Http http = Http.withNewGroup(Shared.SERVICE, 1);
    long first = http.apply(derive("a"), derive("b"), derive("c")).getSequence();
    http.apply(schedule("j", "k"));
    http.apply(derive("d"), schedule("k", "k"), derive("a"));

    assertThat(names(http, "limit=2")).containsExactly("a", "b", "c", "d", "a");
    assertThat(names(http, "limit=1&name=a")).containsExactly("a", "a");
    assertThat(names(http, "limit=1&after=" + first)).containsExactly("d", "a");
    assertThat(names(http, "after=999")).isEmpty();
    assertThat(
            Http.problem(http.read(http.ops().owner(), "/derivations?page_token=x"), 400)
                .getMessage())
        .contains("page_token");
  }

  @Test
  void aKeyThatReadsOnlySomeKindsSeesOnlyItsOwn() {
    Http http = Http.withNewGroup(Shared.SERVICE, 2);
    SigningKey narrow = SigningKey.generate();
    http.apply(admit(narrow, "k"));
    String groupId = http.ops().groupId();
    try (Muster owner = Muster.connect(http.url(), http.ops().owner(), groupId);
        Muster member = Muster.connect(http.url(), narrow, groupId)) {
      owner.admin().recordDerivation("totals", "17".getBytes(UTF_8));
      assertThatThrownBy(() -> member.admin().recordDerivation("early", new byte[0]))
          .isInstanceOf(RefusedException.class);
      owner.admin().designateCoordinator(narrow.did());
      Receipt receipt = member.admin().recordDerivation("totals", "18".getBytes(UTF_8));

      assertThat(member.queries().derivations())
          .singleElement()
          .returns(receipt.getSequence(), RecordedDerivation::getSequence)
          .returns(receipt.getLogTimeMs(), RecordedDerivation::getLogTimeMs)
          .returns(narrow.did(), it -> it.getDerivation().getCoordinator());
      assertThat(owner.queries().derivations("totals", 0))
          .map(it -> it.getDerivation().getRecord().getContent().toStringUtf8())
          .containsExactly("17", "18");
    }
  }

  @Test
  @Tag("full")
  void aListingFetchesLittleOfTheGroupsOtherEvents() {
    try (TestService service = TestService.start(FetchCounter.IN_SERVICE)) {
      Http http = Http.withNewGroup(service);
      for (String name : List.of("a", "b", "c")) {
        http.apply(derive(name));
        for (int i = 0; i < 20; i++) http.apply(schedule(name + i, "k", 200_000));
      }

      // Those are 12 MB, and the index follows in the background.
      Callable<?> listing = () -> assertThat(names(http, "limit=9")).containsExactly("a", "b", "c");
      await()
          .atMost(Http.PATIENCE)
          .untilAsserted(
              () -> assertThat(FetchCounter.bytesFor(listing)).isBetween(1L, 2_000_000L));
    }
  }

  private static Action derive(String name) {
    return action("record_derivation { name: '%s' content: 'x' }", name);
  }

  private static List<String> names(Http http, String query) {
    List<String> names = new ArrayList<>();
    String token = "";
    do {
      DerivationPage page =
          http.get("/derivations?page_token=" + token + "&" + query, DerivationPage.parser());
      page.getDerivationsList().forEach(it -> names.add(it.getDerivation().getRecord().getName()));
      token = page.getNextPageToken();
    } while (!token.isEmpty());
    return names;
  }
}
