package io.muster.client.internal.work;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.muster.proto.JobChange;
import java.util.ArrayDeque;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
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
    warmUp(0, 40 * MS);

    assertThat(prefetch.wanted(40 * MS)).isEqualTo(32);
  }

  @Test
  void quickHandlersAlsoGetWhatRunsBetweenTwoReports() {
    warmUp(0, 5 * MS);

    assertThat(prefetch.wanted(5 * MS)).isEqualTo(32 + 96);
  }

  @Test
  void aReportWaitsOnlyWhileTheJobsInHandOutlastTwoRoundTrips() {
    warmUp(0, 5 * MS);
    for (int i = 0; i < 33; i++) prefetch.add(attempt(0), 0);
    assertThat(prefetch.spacingNanos(5 * MS)).isEqualTo(30 * MS);

    prefetch.hurryReport();
    assertThat(prefetch.spacingNanos(5 * MS)).isZero();
    prefetch.reported();
    assertThat(prefetch.spacingNanos(5 * MS)).isPositive();

    prefetch.poll(0);
    assertThat(prefetch.spacingNanos(5 * MS)).isZero();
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

  @Test
  void aJobThatHasWaited250MsDoesNotStart_thoughNoCheckCameInTime() {
    Attempt first = attempt(0);
    Attempt second = attempt(0);
    prefetch.add(first, 0);
    prefetch.add(second, 0);

    assertThat(prefetch.poll(250 * MS)).isSameAs(first);
    assertThat(prefetch.poll(251 * MS)).isNull();
    assertThat(prefetch.takeStale(251 * MS)).containsExactly(second);
  }

  @Test
  void jobsThatWereOnTheirWayGoBackToo_orTheyWouldStartAheadOfThoseGivenUp() {
    warmUp(0, MS);
    prefetch.add(attempt(0), 0);
    prefetch.ask("late", 1);
    prefetch.takeStale(250 * MS);

    assertThat(prefetch.isAsking()).isTrue();
    assertThat(prefetch.granted("late")).isFalse();
    prefetch.answered("late");
    assertThat(prefetch.isAsking()).isFalse();
    prefetch.sawBacklog(true);
    prefetch.ran(attempt(0), 1);
    assertThat(prefetch.wanted(5 * MS)).isEqualTo(16);
  }

  @Test
  void howeverGrantsAndFreeSlotsFall_eachJobLeavesInTurnWithin250Ms() {
    Random random = new Random(1);
    Queue<Map.Entry<Attempt, Long>> held = new ArrayDeque<>();
    int givenUp = 0;
    for (long nowMs = 0; nowMs < 100_000; nowMs++) {
      if (random.nextInt(20) == 0) {
        Attempt granted = attempt(0);
        prefetch.add(granted, nowMs * MS);
        held.add(Map.entry(granted, nowMs));
      }
      if (random.nextInt(25) == 0 && !held.isEmpty()) {
        assertThat(prefetch.poll(nowMs * MS)).isSameAs(held.remove().getKey());
      }
      if (nowMs % Prefetch.CHECK_MS == 0) {
        for (Attempt stale : prefetch.takeStale(nowMs * MS)) {
          assertThat(stale).isSameAs(held.remove().getKey());
          givenUp++;
        }
      }
      if (!held.isEmpty()) assertThat(nowMs - held.peek().getValue()).isLessThan(250);
    }
    assertThat(givenUp).isPositive();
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
