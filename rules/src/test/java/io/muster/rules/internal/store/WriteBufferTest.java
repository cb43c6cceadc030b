package io.muster.rules.internal.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.muster.ops.internal.op.UnusableRecordException;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.text.Hex;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.rig.Churn;
import io.muster.rules.internal.rig.Rig;
import io.muster.rules.internal.state.Head;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WriteBufferTest {
  private final MemoryStore below = new MemoryStore();
  private final WriteBuffer buffer = new WriteBuffer(below);

  @ParameterizedTest(name = "seed {0}, {1}")
  @CsvSource({"1, V1", "2, V2", "3, V2"})
  void whereFlushesFallChangesNoStoredByte(long seed, RulesVersion version) {
    MemoryStore direct = new MemoryStore();
    Rig plain = new Rig(direct, version);
    Rig buffered = new Rig(buffer, version);
    Random random = new Random(seed);
    plain.listen(step -> repeat(step, buffered));
    Churn churn = new Churn(plain, seed);

    for (int i = 0; i < 300; i++) {
      churn.next();
      if (random.nextInt(10) == 0) buffer.forgetUnused();
      if (random.nextInt(40) == 0)
        assertThat(buffered.view().checkpoint()).isEqualTo(plain.view().checkpoint());
      if (random.nextInt(20) == 0) {
        buffer.flush();
        assertThat(pairs(below)).isEqualTo(pairs(direct));
      }
    }
    buffer.flush();

    assertThat(pairs(below)).hasSizeGreaterThan(100).isEqualTo(pairs(direct));
  }

  @Test
  void aStepThatDoesNotCommitLeavesNoTraceInAPage() {
    WriteSet first = new WriteSet(buffer, new byte[16]);
    lane(first).add(Tuple.of(1));
    first.commit(Head.newBuilder());

    lane(new WriteSet(buffer, new byte[16])).add(Tuple.of(2));

    assertThat(lane(new WriteSet(buffer, new byte[16])).all()).hasSize(1);
  }

  @Test
  void aValueThatComesAndGoesIsNeverWritten() {
    Rig rig = new Rig(buffer).found("");
    rig.given("owner", "schedule_job job_id=j kind=k");
    rig.given("owner", "claim_next kinds=k count=1 lease_duration_ms=1m");
    rig.given("owner", "complete_job job_id=j attempt=1");
    assertThat(below.sorted()).isEmpty();

    buffer.flush();

    assertThat(below.sorted().keySet())
        .map(key -> key[16])
        .contains(Table.JOBS.id())
        .doesNotContain(Table.READY.id(), Table.LEASES.id());
  }

  @Test
  void itWritesByItselfOnceItIsFull() {
    for (int i = 0; i < 40; i++) buffer.put(Tuple.of(new byte[16], i), new byte[1 << 20]);

    assertThat(below.sorted()).hasSizeGreaterThan(20);
  }

  @Test
  void aHeadThatHasNoSumYetGivesNoRootHash() {
    Head head = new Rig(buffer).found("").given("owner", "tick").head();

    assertThatThrownBy(() -> StoredState.rootHash(head)).hasMessageContaining("no sum");
  }

  private static void repeat(Step step, Rig buffered) {
    var event = step.events().get(0).event();
    if (!event.hasLink()) return;
    buffered.jump(event.getLogTimeMs() - buffered.nowMs());
    try {
      Step again = buffered.publish(VerifiedOp.verify(event.getLink().getOp()));
      assertThat(again.events().get(0).event()).isEqualTo(event);
    } catch (UnusableRecordException e) {
      throw new AssertionError(e);
    }
  }

  private static Index lane(WriteSet writeSet) {
    return new Index(writeSet, Table.READY, "lane", () -> 1);
  }

  private static List<String> pairs(MemoryStore store) {
    return store.sorted().entrySet().stream()
        .map(pair -> Hex.of(pair.getKey()) + "=" + Hex.of(pair.getValue()))
        .toList();
  }
}
