package io.muster.rules.internal.group;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.rig.Rig;
import java.util.HashSet;
import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UncitedOpsTest {
  @ParameterizedTest
  @ValueSource(ints = {70, 600})
  void concurrentGroupOpsEndWithAtMost64HeadsAndNoneIsLost(int count) {
    Rig rig = new Rig(new MemoryStore());
    Set<String> uncited = new HashSet<>();
    rig.listen(
        step -> {
          VerifiedOp op = VerifiedOp.trusted(step.events().get(0).event().getLink().getOp());
          uncited.add(op.id());
          op.op().getParentsList().forEach(uncited::remove);
        });
    rig.found("");
    for (int i = 0; i < count; i++) rig.admit("read", "member" + i);

    rig.pass(0);

    assertThat(rig.view().checkpoint().getHeadsList())
        .hasSizeLessThanOrEqualTo(64)
        .containsExactlyInAnyOrderElementsOf(uncited);
  }
}
