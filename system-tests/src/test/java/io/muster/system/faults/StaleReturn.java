package io.muster.system.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.client.Muster;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.file.Folders;
import io.muster.proto.Op;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.rules.internal.Capabilities;
import io.muster.rules.internal.RowNames;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;

/**
 * A group's owner stops, a member is removed, and compaction drops the tombstone. The owner then
 * comes back with its old state folder as the only instance, and must refuse that member.
 *
 * <p>Tombstones are kept so briefly only for this fault. No instance can tell afterwards that some
 * were dropped early, so each of the others either has its state on disk by then, or loses it.
 */
record StaleReturn(Brokers brokers, Fleet fleet) {
  private static final String CHANGELOG = "muster.service-rules-changelog";
  private static final List<String> TOPICS = List.of(CHANGELOG, "muster.groups");

  StaleReturn {
    // Otherwise Streams would delete the folder for its age, and Muster would not have to judge it.
    for (Node instance : fleet.nodes())
      fleet.set(instance, "MUSTER_STREAMS_STATE_CLEANUP_DIR_MAX_AGE_MS", "3600000");
  }

  void inflict(Client client, ClockSteps clocks) throws Exception {
    SigningKey member = SigningKey.generate();
    client.muster.admin().addMember(member.did(), Capabilities.ALL);
    Node stale = fleet.awaitOwnerOf(client.groupId());
    Node keeper = fleet.running().stream().filter(it -> it != stale).findFirst().orElseThrow();
    stale.stop();
    for (Node other : fleet.nodes()) {
      if (other == stale || other == keeper) continue;
      other.kill();
      if (Files.exists(fleet.stateOf(other))) Folders.delete(fleet.stateOf(other));
    }
    client.muster.admin().removeMember(member.did());
    assertThat(client.muster.queries().rows(RowNames.MEMBERS + member.did())).isEmpty();
    brokers.awaitCommits();

    try (Admin admin = Admin.create(Map.of("bootstrap.servers", brokers.addresses()))) {
      StaleFolder.shortenRetention(admin, TOPICS);
      StaleFolder.awaitNoTombstones(
          brokers.addresses(), List.of(fleet.partitionOf(client.groupId(), CHANGELOG)), () -> {});
      StaleFolder.calmCompaction(admin, TOPICS);
      System.out.println("  compaction has dropped the removal of a member");
      clocks.awaitPassed();
      keeper.stop();
      stale.start();
      stale.awaitReady();
      assertThat(answerTo(member, client).getReason()).isEqualTo(Reason.NOT_A_MEMBER);
      double rebuilds = fleet.metric(stale, "muster_state_rebuilds_total{cause=\"stale\"}");
      assertThat(rebuilds).as("rebuilds of stale state").isPositive();
      System.out.printf("  %.0f stale partitions were rebuilt%n", rebuilds);
      StaleFolder.restoreRetention(admin, TOPICS);
    }
    keeper.start();
  }

  private Receipt answerTo(SigningKey key, Client relay) {
    Op.Builder op = Op.newBuilder();
    op.addActionsBuilder().getScheduleJobBuilder().setJobId("late").setKind("faults.late");
    try (Muster author = Client.patient(fleet.urls(0), key, relay.groupId()).connect()) {
      return relay.muster.ops().publish(author.ops().sign(op)).decided().join();
    }
  }
}
