package io.muster.system.sdk;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Rights;
import io.muster.ops.SigningKey;
import io.muster.proto.GroupRow;
import io.muster.proto.JobChange;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.CsvSource;

/** A connection's very first call follows the group's time, whatever its machine's clock says. */
@ParameterizedClass
@CsvSource({"HTTP, -1", "HTTP, 1", "KAFKA, -1", "KAFKA, 1"})
class WrongClockTest extends SdkTest {
  private static final Duration DELAY = Duration.ofMinutes(5);
  private static final Duration TIMEOUT = Duration.ofMinutes(30);

  @Parameter(0)
  Via via;

  @Parameter(1)
  int hours;

  private final Instant start = Instant.now();

  @Test
  void aDelayAndATimeoutCountFromTheGroupsTimeAndKeepTheirPlace() {
    Muster muster = skewed();
    muster.submit(JobRequest.of("k", "").id("timed").delay(DELAY).timeout(TIMEOUT));
    muster.submit(JobRequest.of("k", "").id("plain")).accepted().join();

    assertCountsFromNow(job("timed").getRunAtMs(), DELAY);
    assertCountsFromNow(job("timed").getDeadlineMs(), TIMEOUT);
    assertThat(jobIds(JobChange.Cause.SCHEDULED)).containsExactly("timed", "plain");
  }

  @Test
  void askingTheTimeMakesNoEntry() {
    long before = owner().queries().state().getSequence();

    assertCountsFromNow(skewed().now().toEpochMilli(), Duration.ZERO);
    assertThat(owner().submit("k", bytes("")).accepted().join().getSequence())
        .isEqualTo(before + 1);
  }

  @Test
  void aDelegationLastsAsLongAsWasAsked() {
    skewed().admin().delegate(SigningKey.generate().did(), Rights.worker(), TIMEOUT);

    GroupRow row = owner().queries().rows("delegation/").findFirst().orElseThrow();
    assertCountsFromNow(row.getDelegation().getExpiresMs(), TIMEOUT);
  }

  @Test
  void aLaterRouteReplacesAnEarlierOne() {
    String box = group.member(Rights.worker()).did();
    owner().admin().route("k", owner().did());
    skewed().admin().route("k", box);
    owner().submit("k", bytes("")).accepted().join();

    assertThat(owner().queries().pending("k", box)).hasSize(1);
  }

  private void assertCountsFromNow(long timeMs, Duration length) {
    assertThat(Instant.ofEpochMilli(timeMs).minus(length))
        .isBetween(start.minusSeconds(60), Instant.now().plusSeconds(1));
  }

  private Muster skewed() {
    Muster.Builder builder =
        via == Via.HTTP ? builder(group.url()) : group.overKafka(group.ownerKey()).queryUrl(null);
    return group.connect(builder.clock(Clock.offset(Clock.systemUTC(), Duration.ofHours(hours))));
  }
}
