package io.muster.rules.internal.causal;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Op;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.rig.CountingStore;
import io.muster.rules.internal.rig.Rig;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class BufferScaleTest {
  @Test
  void aReversedChainDrainsAtASteadyCostAnOp() {
    assertThat(drainCost(12_000) / 12).isLessThan(drainCost(1_000) * 3 / 2);
  }

  @Test
  void strangersAreBoundedInBytesToo() {
    Rig rig = new Rig(new MemoryStore()).found("");
    String absent = rig.sign("owner", rig.draft("tick")).id();
    Op.Builder large = rig.draft("record_derivation content=x^800000").addParents(absent);

    List<Reason> reasons =
        Stream.generate(() -> rig.publish(rig.sign("mallory", large)))
            .limit(21)
            .map(step -> Rig.receipts(step).get(0).getReason())
            .toList();

    assertThat(reasons.indexOf(Reason.BUFFER_FULL)).isEqualTo(20);
  }

  private static long drainCost(int length) {
    CountingStore store = new CountingStore();
    Rig rig = new Rig(store).found("");
    List<VerifiedOp> chain = new ArrayList<>(List.of(rig.sign("owner", rig.draft("tick"))));
    while (chain.size() < length) {
      chain.add(rig.sign("owner", rig.draft("tick").addParents(chain.get(chain.size() - 1).id())));
    }
    for (int at = length - 1; at > 0; at--) rig.publish(chain.get(at));
    List<Step> steps = new ArrayList<>();
    rig.listen(steps::add);

    long cost =
        store.costOf(
            () -> {
              rig.publish(chain.get(0));
              rig.pass(0);
            });

    assertThat(steps).allMatch(step -> step.tally().released() <= 1_000);
    assertThat(steps.stream().flatMap(step -> Rig.receipts(step).stream()))
        .filteredOn(receipt -> receipt.getAuthor().equals(rig.names.did("owner")))
        .allMatch(receipt -> receipt.getStatus() == Receipt.Status.APPLIED)
        .map(Receipt::getOpId)
        .isEqualTo(chain.stream().map(VerifiedOp::id).toList());
    return cost;
  }
}
