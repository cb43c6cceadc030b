package io.muster.rules.internal;

import static io.muster.rules.internal.RulesVersion.V1;
import static io.muster.rules.internal.RulesVersion.V2;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.UnknownFieldSet;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Event;
import io.muster.proto.Op;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.proto.SignedOp;
import io.muster.rules.internal.rig.CountingStore;
import io.muster.rules.internal.rig.Rig;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class RulesVersionTest {
  private final MemoryStore store = new MemoryStore();
  private final Rig rig = new Rig(store, V1);

  @Test
  void anUpgradeThatReachedAnOlderServiceReplaysAsTheUnknownActionThatItWas() {
    rig.found("");

    Step step = Rules.replay(store, rig.sign("owner", rig.draft("upgrade_group")), noOffer());

    Receipt receipt = Rig.receipts(step).get(0);
    assertThat(receipt.getReason()).isEqualTo(Reason.UNKNOWN_ACTION);
    assertThat(receipt.getDetail())
        .isEqualTo("the action is empty, or newer than this group's rules");
    assertThat(receipt.getCode()).isEmpty();
    assertThat(step.head().getVersion()).isEqualTo(1);
  }

  @Test
  void aFoundingThatAskedAnOlderServiceForMoreReplaysInThatServicesWords() {
    rig.found("");
    VerifiedOp op = rig.sign("owner", rig.draft("create_group name=test rules_version=2"));

    assertThat(Rig.receipts(Rules.replay(store, op, noOffer())).get(0).getDetail())
        .isEqualTo("this service runs rules up to version 1");
  }

  @Test
  void aNewerActionNeitherDisplacesAnOlderOneNorSpoilsItsOpInVersion1() throws Exception {
    rig.found("");
    for (String body : List.of("", "\u00ff")) {
      String id = "j" + body.length();
      VerifiedOp op = VerifiedOp.verify(withField50("schedule_job kind=k job_id=" + id, body));

      Rules.replay(store, op, noOffer());

      assertThat(rig.view().jobRow(id)).isPresent();
    }
  }

  @Test
  void aMalformedNewerFieldIsRefusedInVersion2() throws Exception {
    rig.found("").given("owner", "upgrade_group");

    Step step = rig.publish(VerifiedOp.verify(withField50("tick", "\u00ff")));

    assertThat(Rig.receipts(step).get(0).getCode()).isEqualTo("OP_PARTLY_UNREADABLE");
  }

  @Test
  void whatVersion1LacksIsRefusedOutsideItsChainWithTheWayToGetIt() {
    rig.found("");

    Step step = rig.send("owner", "schedule_job job_id=j kind=k; upgrade_group");

    assertThat(Rig.receipts(step).get(0).getDetail()).contains("muster group upgrade");
    assertThat(step.events().get(0).event().hasLink()).isFalse();
    assertThat(rig.view().jobRow("j")).isEmpty();
  }

  @Test
  void eachActionIsKnownFromTheVersionThatItsDeclarationNames() {
    for (FieldDescriptor field : Action.getDescriptor().getFields()) {
      VerifiedOp op = rig.sign("owner", rig.draft(field.getName()));
      RulesVersion since = ActionType.of(op.op().getActions(0)).since;
      for (RulesVersion version : RulesVersion.values()) {
        assertThat(version.read(op).op().getActions(0).hasField(field))
            .as("%s in %s", field.getName(), version)
            .isEqualTo(!since.isAfter(version));
      }
    }
  }

  @Test
  void aLogReplaysAcrossAnUpgradeThatWaitedForAParent() {
    List<Step.Emitted> log = new ArrayList<>();
    rig.listen(step -> log.addAll(step.events()));
    rig.found("");
    VerifiedOp parent = rig.sign("owner", rig.draft("cancel_job job_id=a; tick"));
    VerifiedOp tick = rig.sign("owner", rig.draft("tick"));
    rig.publish(parent);
    rig.publish(rig.sign("owner", rig.draft("upgrade_group").addParents(tick.id())));
    rig.publish(tick);
    rig.send("owner", "cancel_job job_id=b");
    MemoryStore again = new MemoryStore();

    for (Step.Emitted entry : log) {
      VerifiedOp op = VerifiedOp.trusted(entry.event().getLink().getOp());
      assertThat(Rules.replay(again, op, entry.event()).events().get(0).bytes())
          .isEqualTo(entry.bytes());
    }

    assertThat(log)
        .extracting(it -> it.event().getLink().getOfferedRulesVersion())
        .containsExactly(0, 0, 2, 0, 0);
    assertThat(new GroupView(again, rig.groupId).checkpoint()).isEqualTo(rig.view().checkpoint());
    assertThat(rig.view().head().orElseThrow().getVersion()).isEqualTo(2);
    assertThat(Rig.receipts(rig.publish(parent)).get(0).getDetail()).contains("no job \"a\"");
  }

  @Test
  void anUpgradeCostsTheSameInAGroupOfAnySize() {
    assertThat(upgradeCost(20_000)).isEqualTo(upgradeCost(10));
  }

  @Test
  void version2PublishesTheWordsOfARefusalAndNeitherChainsNorStoresThem() {
    Rig newer = new Rig(store, V2).found("");
    VerifiedOp op = newer.sign("owner", newer.draft("cancel_job job_id=j; tick"));

    Step step = newer.publish(op);

    Receipt receipt = Rig.receipts(step).get(0);
    assertThat(receipt.getCode()).isEqualTo("UNKNOWN_JOB");
    assertThat(receipt.getValuesList()).containsExactly("j");
    assertThat(receipt.getOutcomes(0).getDetail()).startsWith("there is no job \"j\"");
    byte[] chained = step.events().get(0).chained();
    assertThat(step.head().getChainHead().toByteArray()).isEqualTo(Sha256.of(chained));
    assertThat(new String(chained, ISO_8859_1)).contains("UNKNOWN_JOB").doesNotContain("no job");
    assertThat(store.sorted().values())
        .noneMatch(value -> new String(value, ISO_8859_1).contains("no job"));
    assertThat(newer.view().receipt(op.id())).contains(receipt);
    assertThat(Rig.receipts(newer.publish(op)))
        .containsExactly(receipt.toBuilder().setDuplicate(true).build());
  }

  private static long upgradeCost(int jobs) {
    CountingStore counted = new CountingStore();
    Rig group = new Rig(counted, V1).found("");
    group.givenEach("owner", jobs, "schedule_job job_id=j# kind=k");
    return counted.costOf(() -> group.given("owner", "upgrade_group"));
  }

  private Event noOffer() {
    return Event.newBuilder().setLogTimeMs(rig.nowMs()).build();
  }

  /** Signs an action that is followed, within its message, by the bytes of an UpgradeGroup. */
  private SignedOp withField50(String action, String body) {
    UnknownFieldSet.Field field =
        UnknownFieldSet.Field.newBuilder()
            .addLengthDelimited(ByteString.copyFrom(body, ISO_8859_1))
            .build();
    Op.Builder draft = rig.draft(action);
    draft
        .getActionsBuilder(0)
        .setUnknownFields(UnknownFieldSet.newBuilder().addField(50, field).build());
    return rig.sign("owner", draft).signed();
  }
}
