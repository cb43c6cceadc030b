package io.muster.system.offline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.cli.Finished;
import io.muster.cli.MusterProcess;
import io.muster.client.EventQuery;
import io.muster.client.EventStream;
import io.muster.client.Muster;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Checkpoint;
import io.muster.system.Proxy;
import io.muster.testkit.MusterExtension;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Two nodes lose their network, go on working, and meet again in the log. */
class PartitionTest {
  @RegisterExtension final MusterExtension group = new MusterExtension();

  @TempDir Path folder;

  @Test
  void twoCutOffNodesConvergeAndEveryOpGetsAFinalReceipt() throws Exception {
    try (Proxy annsNetwork = new Proxy(group.url());
        Proxy bobsNetwork = new Proxy(group.url())) {
      Node ann = admin("ann", annsNetwork);
      Node bob = admin("bob", bobsNetwork);
      Muster.await(group.owner().ops().send(Actions.schedule("prize", "")));
      ann.sync().ok();
      bob.sync().ok();
      String lock = Hex.of(ann.replica().getStateHash());
      String newcomer = SigningKey.generate().did();

      try (MusterProcess daemon = MusterProcess.start(bob.home(), "sync", "--follow")) {
        bob.offline("submit", "shout", "--id", "before-the-cut").ok();
        daemon.awaitLine("applied");
        await().atMost(Node.PATIENCE).until(() -> bob.outbox().depth() == 0);
        annsNetwork.disconnect();
        bobsNetwork.disconnect();
        for (Node node : List.of(ann, bob)) {
          String name = node.home().getFileName().toString();
          node.offline("member", "add", newcomer, "--expect", lock).ok();
          node.offline("context", "create", name).ok();
          node.offline("submit", "shout", "--id", name).ok();
          node.offline("submit", "shout", "--id", "both", "--payload", name).ok();
          try (Muster offline = node.outbox().connect(node.key())) {
            Muster.await(offline.ops().send(Actions.claim("prize")));
          }
        }
        daemon.kill();
      }
      ann.sync().fails(1, "cannot reach");
      List<String> signed = Stream.of(ann, bob).flatMap(PartitionTest::opIds).toList();
      assertThat(signed).hasSize(10);

      annsNetwork.reconnect();
      bobsNetwork.reconnect();
      Finished anns = ann.sync().ok();
      Finished bobs = MusterProcess.run(bob.home(), "sync", "--json", "--wait", "3m");
      ann.sync().ok();

      assertThat(bobs.exitCode()).isEqualTo(1);
      assertThat(anns.column("status")).hasSize(5).containsOnly("APPLIED");
      assertThat(bobs.column("reason"))
          .containsExactlyInAnyOrder(
              "STALE_STATE_HASH", "NONE", "NONE", "JOB_ID_TAKEN", "JOB_ALREADY_CLAIMED");
      assertThat(Stream.of(anns, bobs).flatMap(sync -> sync.column("opId").stream()))
          .containsExactlyInAnyOrderElementsOf(signed);
      assertThat(loggedOps()).containsSubsequence(signed);
      assertThat(ann.outbox().depth() + bob.outbox().depth()).isZero();
      Checkpoint met = Node.checkpoint(group.owner());
      assertThat(List.of(ann.replica(), bob.replica())).containsOnly(met);
      assertThat(met.getHeadsList())
          .containsExactlyInAnyOrder(signed.get(0), signed.get(1), signed.get(6));

      bob.offline("context", "create", "merge").ok();
      String merge = bob.sync().ok().column("opId").get(0);
      ann.sync().ok();

      assertThat(ann.replica().getHeadsList()).containsExactly(merge);
      assertThat(List.of(ann.replica(), bob.replica()))
          .containsOnly(Node.checkpoint(group.owner()));
    }
  }

  private Node admin(String name, Proxy network) throws IOException {
    SigningKey key = SigningKey.generate();
    group.owner().admin().apply(Actions.addAdmin(key.did()));
    return Node.create(folder.resolve(name), key, group.groupId(), network.url());
  }

  private static Stream<String> opIds(Node node) {
    return node.run("outbox", "list", "--json").ok().column("opId").stream();
  }

  private List<String> loggedOps() {
    try (EventStream log = group.owner().events(EventQuery.fromStart())) {
      return log.stream().map(logged -> logged.event().getOpId()).toList();
    }
  }
}
