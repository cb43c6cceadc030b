package io.muster.system.offline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.cli.Finished;
import io.muster.client.Follower;
import io.muster.client.Muster;
import io.muster.client.Replica;
import io.muster.ops.GroupIds;
import io.muster.proto.Action;
import io.muster.proto.CreateGroup;
import io.muster.proto.Op;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.testkit.MusterExtension;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** An outbox and a replica carry on from version 1 of the rules, which chains refusals as words. */
class GroupUpgradeTest {
  @RegisterExtension final MusterExtension service = new MusterExtension();

  @TempDir Path home;
  private Muster owner;
  private Node node;

  @BeforeEach
  void syncAGroupOfVersion1() throws IOException {
    String name = "old-" + UUID.randomUUID();
    String groupId = GroupIds.of(service.ownerKey().did(), name);
    owner = service.connect(Muster.builder(service.url(), service.ownerKey(), groupId));
    owner
        .admin()
        .apply(Action.newBuilder().setCreateGroup(CreateGroup.newBuilder().setName(name)).build());
    send(Actions.schedule("taken", "first"));
    node = Node.create(home, service.ownerKey(), groupId, service.url());
    node.sync().ok();
  }

  @Test
  void anOutboxCarriesTheUpgradeBetweenTwoRefusals() {
    node.offline("submit", "shout", "--id", "taken", "--payload", "before").ok();
    node.offline("group", "upgrade").ok();
    node.offline("submit", "shout", "--id", "taken", "--payload", "after").ok();
    node.offline("submit", "shout", "--id", "new").ok();
    Finished guess = node.run("replica", "tentative", "--json").ok();

    Finished synced = node.sync();

    assertThat(synced.column("reason"))
        .containsExactly("JOB_ID_TAKEN", "NONE", "JOB_ID_TAKEN", "NONE");
    assertThat(synced.column("code").get(0)).isEmpty();
    assertThat(synced.column("code").get(2)).isNotEmpty();
    for (int refused : List.of(0, 2)) {
      assertThat(synced.column("detail").get(refused)).contains("taken");
      assertThat(guess.err()).contains(synced.column("detail").get(refused));
    }
    assertThat(synced.err()).contains("covers all of it").doesNotContain("snapshot");
    assertThat(node.outbox().depth()).isZero();
    assertThat(node.replica()).isEqualTo(Node.checkpoint(owner));
    assertThat(node.offline("group", "show", "--json").column("rulesVersion")).containsExactly("2");
  }

  @Test
  void aFollowerAndOpsThatWereSignedBeforeTheUpgradeGoOnAfterIt() {
    node.offline("submit", "shout", "--id", "taken", "--payload", "waiting").ok();
    node.offline("context", "create", "cites-an-old-head").ok();
    List<String> notices = new CopyOnWriteArrayList<>();

    try (Replica replica = Replica.open(home.resolve("offline"), node.groupId());
        Follower follower = replica.follow(owner, notices::add)) {
      assertThat(send(Actions.schedule("taken", "before")).getReason())
          .isEqualTo(Reason.JOB_ID_TAKEN);
      await().atMost(Node.PATIENCE).until(replica::checkpoint, Node.checkpoint(owner)::equals);
      owner.admin().upgrade();

      assertThat(node.run("sync", "--json", "--no-replica").column("reason"))
          .containsExactly("JOB_ID_TAKEN", "NONE");
      send(Actions.schedule("last", ""));

      await().atMost(Node.PATIENCE).until(replica::checkpoint, Node.checkpoint(owner)::equals);
      assertThat(replica.metrics()).isEqualTo(new Replica.Metrics(5, 0, 0, 0));
      assertThat(notices).isEmpty();
      assertThat(follower.stopped()).isNotDone();
    }
  }

  private Receipt send(Action action) {
    return Muster.await(owner.ops().publish(Op.newBuilder().addActions(action)).decided());
  }
}
