package io.muster.server.internal.ops;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.muster.server.internal.http.ApiException;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BudgetTest {
  private static final int OP = 900 << 10;

  private final Budget budget = new Budget(8 << 20, 2 << 20, new SimpleMeterRegistry());
  private int keys;

  @Test
  void aBusyGroupAndStrangersLeaveRoomForOthers() {
    Budget.Hold first = admit("busy");
    admit("busy");
    admit(Budget.STRANGERS);
    admit(Budget.STRANGERS);

    assertThatThrownBy(() -> admit("busy")).hasMessageStartingWith("the group has too many");
    assertThatThrownBy(() -> admit(Budget.STRANGERS))
        .hasMessageStartingWith("keys that are not members");
    admit("quiet");
    first.release();
    admit("busy");
  }

  @Test
  void aBusyKeyLeavesRoomForTheRestOfItsGroup() {
    int small = 30 << 10;
    for (int i = 0; i < 56; i++) budget.reserve("a", small).assign("group", "busy", small);

    assertThatThrownBy(() -> budget.reserve("a", small).assign("group", "busy", small))
        .hasMessageStartingWith("this key has too many");
    budget.reserve("a", small).assign("group", "quiet", small);
  }

  @Test
  void theTotalIsBoundedAndComesBackInFull() {
    List<Budget.Hold> holds = IntStream.range(0, 9).mapToObj(i -> admit("group-" + i)).toList();

    assertThatThrownBy(() -> admit("one more")).hasMessageStartingWith("the service has too many");
    holds.forEach(Budget.Hold::release);
    holds.forEach(Budget.Hold::release);
    assertThat(budget.inFlight()).isZero();
  }

  @Test
  void stalledUploadsFromOneAddressLeaveRoomForOthers() {
    budget.reserve("stalling", OP);
    budget.reserve("stalling", OP);

    assertThatThrownBy(() -> budget.reserve("stalling", OP))
        .hasMessageStartingWith("this address has too many");
    admit("group");
  }

  private Budget.Hold admit(String share) {
    Budget.Hold hold = budget.reserve("address", OP);
    try {
      hold.assign(share, "key-" + keys++, OP);
      return hold;
    } catch (ApiException e) {
      hold.release();
      throw e;
    }
  }
}
