package io.muster.system.service;

import static io.muster.system.service.Ops.action;
import static io.muster.system.service.Ops.admit;
import static io.muster.system.service.Ops.claim;
import static io.muster.system.service.Ops.complete;
import static io.muster.system.service.Ops.schedule;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.ops.SigningKey;
import io.muster.ops.internal.kafka.Partitions;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.proto.Action;
import io.muster.proto.Checkpoint;
import io.muster.proto.Event;
import io.muster.proto.GroupState;
import io.muster.proto.KindCountsPage;
import io.muster.proto.Op;
import io.muster.proto.Receipt;
import io.muster.rules.internal.RowNames;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** What the service does by itself as time passes. */
@ExtendWith(Shared.class)
class TimeTest {
  private static final Topics TOPICS = new Topics(Shared.SERVICE.topicPrefix());

  @AutoClose private final Kafka kafka = new Kafka(TOPICS);
  private final Http http = Http.withNewGroup(Shared.SERVICE);
  private final Ops ops = http.ops();

  @Test
  void aLeaseExpiresWithNoOtherTrafficAndItsHolderCannotFinishLate() {
    SigningKey slow = SigningKey.generate();
    http.apply(admit(slow, ""));
    http.apply(action("schedule_job { job_id: 'j' kind: 'k' retry { backoff_ms: 1 } }"));
    http.applied(ops.by(slow, claim("k", 1, 100)));

    await().atMost(Http.PATIENCE).until(() -> http.jobIds(ops.owner(), "/pending").contains("j"));
    http.apply(claim("k", 1, 600_000));

    assertThat(http.receipt(ops.by(slow, complete("j", 1)), "").getStatus())
        .isEqualTo(Receipt.Status.REJECTED);
    assertThat(http.job("j").getClaimer()).isEqualTo(ops.owner().did());
    assertThat(http.job("j").getAttempt()).isEqualTo(2);
  }

  @Test
  void leasesThatEndInOneMillisecondAllExpire() {
    for (int op = 0; op < 3; op++) {
      int first = op * 800;
      http.apply(
          IntStream.range(first, first + 800)
              .mapToObj(i -> schedule("j" + i, "k"))
              .toArray(Action[]::new));
    }
    http.apply(claim("k", 2_400, 50));

    await()
        .atMost(Http.PATIENCE)
        .until(() -> http.get("/kinds", KindCountsPage.parser()).getKinds(0).getPending() == 2_400);
    assertThat(http.jobIds(ops.owner(), "/overdue")).isEmpty();
    assertThat(http.job("j2399").getFailures()).isEqualTo(1);
  }

  @Test
  void evictedJobsAndRemovedRowsLeaveTombstones() {
    SigningKey member = SigningKey.generate();
    http.apply(admit(member, ""));
    http.apply(action("remove_member { member: '%s' }", member.did()));
    http.apply(action("update_settings { settings { job_retention_ms: 1000 } }"));
    http.apply(schedule("j", "k"), action("cancel_job { job_id: 'j' }"));

    awaitTombstone(TOPICS.groups(), RowNames.MEMBERS + member.did());
    awaitTombstone(TOPICS.roster(), "j");
    await().atMost(Http.PATIENCE).until(() -> http.jobIds(ops.owner(), "/jobs").isEmpty());
  }

  @Test
  void anIdleGroupWritesOnlySignedHeartbeats() throws Exception {
    GroupState state = http.get("", GroupState.parser());
    try (Frames frames = http.stream(ops.owner(), "?follow=true&after=" + state.getSequence())) {
      Event beat = frames.until(event -> true).get(0);

      assertThat(beat.getHeartbeat().getSigner())
          .isEqualTo(Shared.SERVICE.serviceKey().publicKey());
      Checkpoint checkpoint = Checkpoints.verify(beat.getHeartbeat()).orElseThrow();
      assertThat(checkpoint.getChainHead()).isEqualTo(state.getChainHead());
      assertThat(checkpoint.getRootHash()).isEqualTo(state.getRootHash());
      assertThat(checkpoint.getHeadsList()).isEqualTo(state.getGroup().getHeadsList());
    }
  }

  @Test
  void theServiceMergesHeadsPastSixtyFourAndLosesNone() throws Exception {
    List<VerifiedOp> concurrent =
        IntStream.range(0, 70)
            .mapToObj(i -> ops.byOwner(admit(SigningKey.generate(), "")))
            .toList();
    kafka.publish(concurrent);
    long sequence = kafka.receipt(concurrent.get(69)).getSequence();

    await()
        .atMost(Http.PATIENCE)
        .until(
            () -> http.get("?min_sequence=" + sequence, GroupState.parser()).getHeadCount() <= 64);
    Set<String> kept = new HashSet<>(http.get("", GroupState.parser()).getGroup().getHeadsList());
    try (Frames frames = http.stream(ops.owner(), "?view=audit")) {
      for (Event entry : frames.rest())
        kept.addAll(Op.parseFrom(entry.getLink().getOp().getOp()).getParentsList());
    }
    assertThat(kept).containsAll(concurrent.stream().map(VerifiedOp::id).toList());
  }

  private void awaitTombstone(String topic, String row) {
    byte[] key = Topics.rowKey(ops.groupId(), row).getBytes(UTF_8);
    var records =
        kafka.read(topic, record -> Arrays.equals(record.key(), key) && record.value() == null);
    assertThat(records.get(records.size() - 1).partition()).isEqualTo(Partitions.ofKey(key, 2));
  }
}
