package io.muster.client;

import static io.muster.audit.internal.SampleLog.GROUP;
import static io.muster.audit.internal.SampleLog.NEWER_VERSION;
import static io.muster.audit.internal.SampleLog.OWNER;
import static io.muster.audit.internal.SampleLog.SERVICE;
import static io.muster.audit.internal.SampleLog.schedule;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.muster.audit.internal.SampleLog;
import io.muster.audit.internal.store.DiskStore;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.proto.Action;
import io.muster.proto.Checkpoint;
import io.muster.proto.Tick;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.store.Tuple;
import java.io.IOException;
import org.junit.jupiter.api.Test;

/** A replica that cannot go on, though nothing is wrong with it, says why and keeps its copy. */
class ReplicaStopsTest extends ReplicaFixture {
  @Test
  void aSyncStopsBeforeAnUpgradeToNewerRules() throws IOException {
    Checkpoint last = publishAnUpgrade();

    assertThatThrownBy(this::sync)
        .hasMessageContainingAll("entry 4", "version " + NEWER_VERSION, "upgrade Muster");

    assertKept(last);
    reopen();
    assertKept(last);
  }

  @Test
  void soDoesAFollower() throws IOException {
    Checkpoint last = publishAnUpgrade();

    try (Follower follower = replica.follow(muster, notices::add)) {
      patiently().until(() -> follower.stopped().isDone());
      assertThatThrownBy(() -> Muster.await(follower.stopped()))
          .hasMessageContaining("upgrade Muster");
    }
    assertKept(last);
  }

  @Test
  void aCheckpointOfANewerFormatIsNoDivergence() {
    Checkpoint newer = log.checkpoint().toBuilder().setVersion(2).build();
    service.giveCheckpoint(Checkpoints.sign(SERVICE, newer));

    assertThatThrownBy(this::sync).hasMessageContaining("upgrade Muster");

    assertKept(log.checkpoint());
  }

  @Test
  void aFileUnderNewerRulesIsNotDamaged() throws IOException {
    replica.close();
    try (DiskStore store = DiskStore.open(file("replica.db"))) {
      Head head = StoredState.head(store, GROUP).orElseThrow();
      Head newer = head.toBuilder().setVersion(NEWER_VERSION).build();
      store.put(StoredState.headKey(GROUP), newer.toByteArray());
      store.put(Tuple.of("replica.v1"), StoredState.rootHash(newer).toByteArray());
      store.commit();
    }
    reopen();

    assertThatThrownBy(replica::checkpoint)
        .hasMessageContaining("upgrade Muster")
        .hasMessageNotContaining("damaged");
    assertThatThrownBy(this::sync).hasMessageContaining("upgrade Muster");
    assertThat(file("replica.old")).doesNotExist();
  }

  @Test
  void anEntryByAServiceKeyThatIsNotTrustedIsNoDivergence() throws IOException {
    SigningKey retired = SampleLog.key("retired");
    reopen(retired.did());
    service.giveCheckpoint(Checkpoints.sign(retired, log.checkpoint()));
    Checkpoint last = log.checkpoint();

    try (Follower follower = replica.follow(muster, notices::add)) {
      patiently().until(() -> service.timesAsked("/events") > 0);
      log.send(SERVICE, Action.newBuilder().setTick(Tick.getDefaultInstance()));
      service.standAt(log);
      service.publish(log.events);

      assertThatThrownBy(() -> Muster.await(follower.stopped()))
          .hasMessageContainingAll(SERVICE.did(), "not trusted");
    }
    assertKept(last);
  }

  /** Adds a third entry and then the upgrade, and returns the checkpoint between them. */
  private Checkpoint publishAnUpgrade() throws IOException {
    log.send(OWNER, schedule("second"));
    Checkpoint last = log.checkpoint();
    log.upgradeByANewerRelease();
    service.standAt(log);
    service.publish(log.events);
    return last;
  }

  private void assertKept(Checkpoint last) {
    assertThat(replica.checkpoint()).isEqualTo(last);
    assertThat(replica.queries().job("first")).isPresent();
    assertThat(file("replica.old")).doesNotExist();
    assertThat(notices).noneMatch(notice -> notice.contains("diverged"));
  }
}
