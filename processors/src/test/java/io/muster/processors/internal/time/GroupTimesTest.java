package io.muster.processors.internal.time;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.rules.internal.state.Head;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GroupTimesTest {
  private static final long HOUR_MS = 3_600_000;
  private static final long START_MS = 100 * HOUR_MS;

  private long nowMs = START_MS;
  private final GroupTimes group = new GroupTimes("g", 1_000 * HOUR_MS, () -> nowMs);

  @ParameterizedTest
  @ValueSource(longs = {-HOUR_MS, HOUR_MS})
  void anInstanceWithAWrongClockTimesChoresByLogTime(long skewMs) {
    long logMs = nowMs + skewMs;
    group.sent("own", nowMs);
    step("own", logMs, head(2, logMs).setNextTimerMs(logMs + 5_000));

    assertThat(group.choreMs()).isEqualTo(nowMs + 5_000);
  }

  @Test
  void aGroupThatIsAheadIsCheckedLessAndLessOften_untilItsTimeGoesBack() {
    step("a", nowMs + HOUR_MS, head(2, nowMs + HOUR_MS));
    List<Long> checksS = new ArrayList<>();
    for (int i = 0; i < 5; i++) {
      nowMs = group.dueMs();
      assertThat(group.ticks().takeKeeping(nowMs)).isFalse();
      assertThat(group.ticks().takeCheck(nowMs)).isTrue();
      checksS.add((nowMs - START_MS) / 1_000);
      step("check", nowMs + HOUR_MS, head(2, nowMs + HOUR_MS));
    }
    assertThat(checksS).containsExactly(1L, 2L, 4L, 8L, 16L);
    assertThat(group.skewMs(nowMs)).isEqualTo(HOUR_MS);

    step("check", nowMs, head(2, nowMs));

    assertThat(group.dueMs()).isEqualTo(group.beatMs());
    assertThat(group.skewMs(nowMs)).isZero();
  }

  @Test
  void aBrokerThatIsALittleBehindIsAgreedWith_andOneThatIsFarBehindIsNot() {
    group.sent("near", nowMs);
    step("near", nowMs - 30_000, head(2, nowMs));
    assertThat(group.ticks().checkStampMs(nowMs)).isEqualTo(nowMs - 30_000);

    group.sent("far", nowMs);
    step("far", nowMs - HOUR_MS, head(2, nowMs));
    assertThat(group.ticks().checkStampMs(nowMs)).isEqualTo(nowMs);
  }

  @Test
  void aGroupOfVersion1GetsNoTicksThatItCannotUse() {
    step("a", nowMs, head(1, nowMs + HOUR_MS));

    assertThat(group.dueMs()).isEqualTo(group.beatMs());
    assertThat(group.skewMs(nowMs)).isEqualTo(HOUR_MS);
  }

  private void step(String opId, long appendTimeMs, Head.Builder head) {
    group.reached(head.build(), nowMs);
    group.stepped(opId, appendTimeMs, head.getLogTimeMs(), nowMs);
  }

  private static Head.Builder head(int version, long logTimeMs) {
    return Head.newBuilder().setFounded(true).setVersion(version).setLogTimeMs(logTimeMs);
  }
}
