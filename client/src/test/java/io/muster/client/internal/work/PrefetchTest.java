package io.muster.client.internal.work;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.muster.proto.JobChange;
import org.junit.jupiter.api.Test;

class PrefetchTest {
  private static final long MS = 1_000_000;

  private final Prefetch prefetch = new Prefetch(16);

  @Test
  void itAsksForNothingUntilItHasSeenABacklogAndTimedAHandler() {
    prefetch.sawBacklog(true);
    assertThat(prefetch.wanted(2 * MS)).isZero();
    prefetch.sawBacklog(false);
    prefetch.ran(attempt(0), MS);
    assertThat(prefetch.wanted(2 * MS)).isZero();
  }

  @Test
  void itHoldsTwoRoundTripsOfWork() {
    warmUp(0, 5 * MS);

    assertThat(prefetch.wanted(5 * MS)).isEqualTo(32);
  }

  @Test
  void slowHandlersGetNone_howeverSlowTheService() {
    warmUp(0, 2_000 * MS);

    assertThat(prefetch.wanted(60_000 * MS)).isZero();
  }

  @Test
  void largePayloadsAreHeldWithinABudget() {
    warmUp(256 << 10, 1_000);

    assertThat(prefetch.wanted(5 * MS)).isBetween(15, 16);
  }

  @Test
  void oneQuickJobBringsOnlyAsManyAsThereAreSlots() {
    prefetch.sawBacklog(true);
    prefetch.ran(attempt(0), 1);

    assertThat(prefetch.wanted(5 * MS)).isEqualTo(16);
  }

  @Test
  void aClaimThatComesBackShortIsNotRepeatedUntilABacklogShowsAgain() {
    warmUp(0, MS);
    prefetch.ask("c", 2);
    assertThat(prefetch.granted("c")).isTrue();
    prefetch.answered("c");

    assertThat(prefetch.granted("c")).isFalse();
    assertThat(prefetch.isAsking()).isFalse();
    assertThat(prefetch.wanted(5 * MS)).isZero();
    prefetch.sawBacklog(true);
    assertThat(prefetch.wanted(5 * MS)).isPositive();
  }

  @Test
  void jobsAreGivenUpBefore250Ms_andNoneIsAskedForInTheirPlace() {
    warmUp(0, MS);
    prefetch.add(attempt(0), 0);
    prefetch.add(attempt(0), 100 * MS);

    assertThat(prefetch.takeStale(100 * MS)).isEmpty();
    assertThat(prefetch.takeStale((250 - Prefetch.CHECK_MS) * MS)).hasSize(2);
    prefetch.sawBacklog(true);
    assertThat(prefetch.wanted(5 * MS)).isZero();
  }

  private void warmUp(int payloadBytes, long handlerNanos) {
    prefetch.sawBacklog(true);
    prefetch.ran(attempt(payloadBytes), handlerNanos);
    for (int i = 0; i < 10; i++) {
      prefetch.ask("warm", 1);
      prefetch.granted("warm");
      prefetch.answered("warm");
    }
  }

  private static Attempt attempt(int payloadBytes) {
    JobChange.Builder grant = JobChange.newBuilder();
    grant.getJobBuilder().setPayload(ByteString.copyFrom(new byte[payloadBytes]));
    return new Attempt(grant.build(), null, null, null);
  }
}
