package io.muster.client;

import static io.muster.audit.internal.SampleLog.OWNER;
import static io.muster.audit.internal.SampleLog.SERVICE;
import static io.muster.audit.internal.SampleLog.WORKER;
import static io.muster.audit.internal.SampleLog.addAdmin;
import static io.muster.audit.internal.SampleLog.schedule;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.muster.audit.internal.SampleLog;
import io.muster.audit.internal.store.DiskStore;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.proto.Action;
import io.muster.proto.Event;
import io.muster.proto.RemoveMember;
import io.muster.rules.internal.store.Tuple;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.StandardCopyOption;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a replica believes of entries that no signed checkpoint covers. */
class ReplicaCoverageTest extends ReplicaFixture {
  private static final SigningKey STRANGER = SampleLog.key("stranger");
  private static final long TOO_LONG_MS = 91_000;

  @Test
  void aSyncCoversAllAndTheFileRemembersWhoSigned() throws IOException {
    log.send(OWNER, schedule("second"));
    service.standAt(log);
    service.publish(log.events);
    sync();

    reopen();
    assertThat(replica.coverage())
        .isEqualTo(new ReplicaCoverage(log.checkpoint(), 3, log.nowMs, SERVICE.did()));
    reopen(STRANGER.did());
    assertThat(replica.coverage()).isEqualTo(new ReplicaCoverage(log.checkpoint(), 0, 0, ""));
  }

  @ParameterizedTest(name = "{0}")
  @ValueSource(strings = {"absent, as in 0.1.0", "damaged"})
  void aFileWithoutAGoodCheckpointAnswersAndIsCoveredByItsNextSync(String how) throws IOException {
    replica.close();
    try (DiskStore store = DiskStore.open(file("replica.db"))) {
      byte[] key = Tuple.of("replica.cover.v1");
      if (how.equals("damaged")) store.put(key, new byte[] {10, 1, 1});
      else store.delete(key);
      store.commit();
    }
    reopen();
    assertThat(replica.queries().job("first")).isPresent();
    assertThat(replica.coverage().uncoveredEntries()).isEqualTo(2);

    sync();

    assertThat(replica.metrics().snapshotBytes()).isZero();
    reopen();
    assertThat(replica.coverage().uncoveredEntries()).isZero();
  }

  @Test
  void aFollowersShortTailIsUncoveredUntilItsHeartbeat() {
    try (Follower follower = follow(muster)) {
      log.send(OWNER, schedule("second"));
      service.publish(log.events);
      patiently().until(() -> replica.checkpoint().getSequence() == 3);
      assertThat(replica.coverage().coveredTo()).isEqualTo(2);

      service.publish(List.of(heartbeat(SERVICE, 3)));

      patiently().until(() -> replica.coverage().coveredTo() == 3);
      assertThat(service.timesAsked("/events")).isEqualTo(1);
      assertThat(follower.stopped()).isNotDone();
    }
    reopen();
    assertThat(replica.coverage().coveredTo()).isEqualTo(3);
    assertThat(notices).isEmpty();
  }

  @ParameterizedTest(name = "with its log times squeezed together: {0}")
  @ValueSource(booleans = {false, true})
  void aFollowerFindsOutALongTailThatLeavesOutARemoval(boolean squeezed) throws IOException {
    try (Follower follower = follow(muster)) {
      log.send(OWNER, addAdmin(WORKER));
      RemoveMember.Builder removal = RemoveMember.newBuilder().setMember(WORKER.did());
      log.send(OWNER, Action.newBuilder().setRemoveMember(removal));
      log.nowMs += TOO_LONG_MS;
      log.send(OWNER, schedule("late"));
      log.send(OWNER, schedule("later"));
      service.standAt(log);
      SampleLog forged = new SampleLog(log, 3);
      for (Event kept : List.of(log.entry(5), log.entry(6))) {
        forged.resend(kept, squeezed ? forged.nowMs + 1 : kept.getLogTimeMs());
      }
      forged.send(WORKER, schedule("by-the-removed-admin"));

      service.publish(forged.events);

      patiently().until(() -> replica.metrics().rebuilds() == 1);
      assertThat(replica.checkpoint()).isEqualTo(log.checkpoint());
      assertThat(replica.queries().job("by-the-removed-admin")).isEmpty();
      assertThat(notices.get(0)).contains("diverged from the service's checkpoint of entry 6");
      assertThat(follower.stopped()).isNotDone();
    }
  }

  @Test
  void anHonestLongTailIsCoveredByAskingAndTheStreamGoesOn() throws IOException {
    try (Follower follower = follow(muster)) {
      long asked = service.timesAsked("/checkpoint");
      addALongTail();
      service.standAt(log);
      service.publish(log.events);

      patiently().until(() -> replica.coverage().coveredTo() == 5);
      assertThat(service.timesAsked("/checkpoint")).isEqualTo(asked + 1);
      assertThat(service.timesAsked("/events")).isEqualTo(1);
      assertThat(replica.metrics().rebuilds()).isZero();
      assertThat(notices).isEmpty();
      assertThat(follower.stopped()).isNotDone();
    }
  }

  @Test
  void aFollowerThatGetsNoCheckpointForALongTailTakesNoMoreAndSaysSo() throws IOException {
    try (Muster hasty = connection().timeout(Duration.ofSeconds(1)).connect();
        Follower follower = follow(hasty)) {
      service.refuse("/checkpoint", 503);
      addALongTail();
      service.publish(log.events);

      patiently().until(() -> String.join("\n", notices).contains("covers entries 3 to 4"));
      assertThat(replica.checkpoint().getSequence()).isEqualTo(4);

      service.standAt(log);
      service.allow("/checkpoint");
      patiently().until(() -> replica.coverage().coveredTo() == 5);
      assertThat(follower.stopped()).isNotDone();
    }
  }

  @Test
  void aShortTailWhoseHeartbeatNeverComesIsCheckedInTheEnd() throws IOException {
    JumpingClock clock = new JumpingClock();
    try (Muster jumping = connection().clock(clock).connect();
        Follower follower = follow(jumping)) {
      service.publish(forkWith("forged").events);
      patiently().until(() -> replica.queries().job("forged").isPresent());
      log.send(OWNER, schedule("true"));
      service.standAt(log);

      patiently()
          .untilAsserted(
              () -> {
                clock.jump();
                assertThat(replica.metrics().rebuilds()).isEqualTo(1);
              });

      assertThat(replica.checkpoint()).isEqualTo(log.checkpoint());
      assertThat(follower.stopped()).isNotDone();
    }
  }

  @Test
  void aSyncThatBreaksOffNamesWhatItLeftUncovered() throws IOException {
    addALongTail();
    service.standAt(log);
    service.publish(log.events.subList(0, 4));
    service.refuseAfterTheEvents(500);

    assertThatThrownBy(this::sync).isInstanceOf(RequestException.class);

    assertThat(notices).singleElement().asString().contains("covers entries 3 to 4");
    reopen(SERVICE.did());
    assertThat(replica.coverage().coveredTo()).isEqualTo(2);
    assertThat(replica.coverage().uncoveredEntries()).isEqualTo(2);
  }

  @Test
  void oldHeartbeatsCannotKeepASyncWaitingForEver() throws IOException {
    service.repeat(heartbeat(SERVICE, 2));
    log.send(OWNER, schedule("withheld"));
    service.standAt(log);

    try (Muster hasty = connection().timeout(Duration.ofMillis(500)).connect()) {
      assertThatThrownBy(() -> replica.sync(hasty, notices::add))
          .hasMessageContaining("entry 3 has not come");
    }
  }

  @ParameterizedTest
  @ValueSource(longs = {0, 1, 2, 99, -1})
  void aHeartbeatsSignerIsCheckedWhateverItsEventSays(long unsignedSequence) throws IOException {
    service.publish(List.of(heartbeat(STRANGER, unsignedSequence)));
    log.send(OWNER, schedule("second"));
    service.standAt(log);
    service.publish(log.events);

    assertThatThrownBy(this::sync).hasMessageContainingAll(STRANGER.did(), "not trusted");
  }

  @ParameterizedTest
  @ValueSource(longs = {0, 3, -1})
  void aHeartbeatIsComparedWhateverItsEventSays(long unsignedSequence) throws IOException {
    SampleLog forged = forkWith("forged");
    log.send(OWNER, schedule("true"));
    forged.events.add(heartbeat(SERVICE, unsignedSequence));
    log.send(OWNER, schedule("fourth"));
    service.standAt(log);
    service.publish(forged.events);
    service.refuseAfterTheEvents(500);

    sync();

    assertThat(notices.get(0)).contains("diverged from the service's checkpoint of entry 3");
    assertThat(replica.checkpoint()).isEqualTo(log.checkpoint());
  }

  @Test
  void heartbeatsFromBeforeTheCopyMayBeOfARetiredKey() throws IOException {
    SampleLog start = new SampleLog(log, 1);
    start.heartbeat(STRANGER);
    service.publish(start.events);
    log.send(OWNER, schedule("second"));
    service.standAt(log);
    service.publish(log.events);

    sync();

    assertThat(replica.coverage().coveredTo()).isEqualTo(3);
    assertThat(notices).isEmpty();
  }

  @Test
  void aCopyThatACheckpointHasDisprovedStaysRefusedUntilItIsRebuilt() throws IOException {
    try (Follower follower = follow(muster)) {
      service.publish(forkWith("forged").events);
      patiently().until(() -> replica.queries().job("forged").isPresent());
      assertThat(follower.stopped()).isNotDone();
    }
    log.send(OWNER, schedule("true"));
    service.standAt(log);
    service.refuse("/snapshot", 500);
    reopen();
    assertThatThrownBy(this::sync).hasMessageContaining("/snapshot is refused");

    reopen();
    assertThatThrownBy(() -> replica.queries().job("forged")).hasMessageContaining("diverged");

    service.allow("/snapshot");
    sync();
    reopen();
    assertThat(replica.queries().job("true")).isPresent();
  }

  @Test
  void aRebuildThatTakesTwoSnapshotsKeepsTheFileFromBeforeBoth() throws IOException {
    SampleLog restored = new SampleLog(log, 1);
    restored.send(OWNER, schedule("in-its-place"));
    service.standAt(restored);
    SampleLog stale = new SampleLog(log, 1);
    stale.send(OWNER, schedule("stale"));
    service.giveSnapshotOnce(stale);

    sync();

    assertThat(replica.checkpoint()).isEqualTo(restored.checkpoint());
    replica.close();
    Files.move(file("replica.old"), file("replica.db"), StandardCopyOption.REPLACE_EXISTING);
    reopen();
    assertThat(replica.queries().job("first")).isPresent();
  }

  /** Returns once the follower has made its first check and reads the events. */
  private Follower follow(Muster connection) {
    Follower follower = replica.follow(connection, notices::add);
    patiently().until(() -> service.timesAsked("/events") > 0);
    return follower;
  }

  /** Adds entries 3 to 5, of which 4 comes too long after 3. */
  private void addALongTail() {
    log.send(OWNER, schedule("third"));
    log.nowMs += TOO_LONG_MS;
    log.send(OWNER, schedule("fourth"));
    log.send(OWNER, schedule("fifth"));
  }

  private SampleLog forkWith(String jobId) {
    SampleLog fork = new SampleLog(log, 2);
    fork.send(OWNER, schedule(jobId));
    return fork;
  }

  private Event heartbeat(SigningKey key, long unsignedSequence) {
    return Event.newBuilder()
        .setSequence(unsignedSequence)
        .setHeartbeat(Checkpoints.sign(key, log.checkpoint()))
        .build();
  }

  private static final class JumpingClock extends Clock {
    private volatile Instant now = Instant.now();

    synchronized void jump() {
      now = now.plusMillis(TOO_LONG_MS);
    }

    @Override
    public Instant instant() {
      return now;
    }

    @Override
    public ZoneId getZone() {
      return ZoneOffset.UTC;
    }

    @Override
    public Clock withZone(ZoneId zone) {
      return this;
    }
  }
}
