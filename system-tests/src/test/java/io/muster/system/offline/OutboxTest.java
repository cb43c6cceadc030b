package io.muster.system.offline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.muster.cli.Finished;
import io.muster.client.Follower;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Ops;
import io.muster.client.Outbox;
import io.muster.client.OutboxFullException;
import io.muster.client.Rights;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.proto.Action;
import io.muster.proto.Job;
import io.muster.proto.Op;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.proto.SignedOp;
import io.muster.system.Proxy;
import io.muster.testkit.MusterExtension;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class OutboxTest {
  @RegisterExtension final MusterExtension group = new MusterExtension();

  private final List<Receipt> receipts = new CopyOnWriteArrayList<>();

  @TempDir Path folder;

  @Test
  void aFullOutboxRefusesTheCallerAndKeepsWhatItHas() {
    Outbox outbox = Outbox.open(folder, group.groupId(), 2, 1 << 20);
    try (Muster offline = outbox.connect(group.ownerKey())) {
      Muster.await(offline.submit(JobRequest.of("shout", "").id("a")).accepted());
      Muster.await(offline.submit(JobRequest.of("shout", "").id("b")).accepted());

      assertThatThrownBy(() -> Muster.await(offline.submit("shout", new byte[0]).accepted()))
          .isInstanceOf(OutboxFullException.class);
    }
    assertThat(outbox.sync(group.owner(), Node.PATIENCE, receipts::add)).isEmpty();
    assertThat(group.owner().queries().jobs().map(Job::getJobId)).containsExactly("a", "b");
  }

  @Test
  void anOpStaysUntilItsRejectionHasBeenHandedOver() {
    Outbox outbox = filled(sign(Actions.claim("unknown")));
    Consumer<Receipt> crash =
        receipt -> {
          throw new IllegalStateException("the program dies here");
        };
    assertThatThrownBy(() -> outbox.sync(group.owner(), Node.PATIENCE, crash))
        .hasMessageContaining("dies");

    Outbox.open(folder, group.groupId()).sync(group.owner(), Node.PATIENCE, receipts::add);

    assertThat(receipts).extracting(Receipt::getReason).containsExactly(Reason.UNKNOWN_JOB);
    assertThat(outbox.depth()).isZero();
  }

  @Test
  void aBufferedOpStaysUntilItsParentComes() {
    SignedOp parent = sign(Actions.schedule("parent", ""));
    Outbox outbox = filled(childOf(parent));

    assertThat(outbox.sync(group.owner(), Duration.ZERO, receipts::add))
        .extracting(Receipt::getReason)
        .containsExactly(Reason.PARENT_MISSING);
    assertThat(outbox.depth()).isEqualTo(1);
    outbox.add(List.of(parent));

    assertThat(outbox.sync(group.owner(), Node.PATIENCE, receipts::add)).isEmpty();
    assertThat(receipts)
        .extracting(Receipt::getStatus)
        .containsExactly(Receipt.Status.APPLIED, Receipt.Status.APPLIED);
  }

  @Test
  void anOpThatWasLostOnTheWayIsPublishedAgainWhenThePipelineAnnouncesIt() throws Exception {
    SignedOp parent = sign(Actions.schedule("parent", ""));
    Outbox outbox = filled(parent);
    AtomicBoolean lost = new AtomicBoolean();
    try (Proxy network = new Proxy(group.url())) {
      // The time-out is so long that only the announcement can make the outbox send it again.
      Muster remote =
          group.connect(
              Muster.builder(network.url(), group.ownerKey(), group.groupId())
                  .timeout(Duration.ofHours(1)));
      // A worker opens the stream that brings receipts, after which a request only stores its op.
      remote.worker().handle("idle", job -> new byte[0]).start().close();
      network.judgeBy(
          target ->
              target.endsWith("wait=none") && lost.compareAndSet(false, true)
                  ? Proxy.Fate.SWALLOW
                  : Proxy.Fate.PASS);
      try (Follower follower = outbox.follow(remote, receipts::add, notice -> {})) {
        await().atMost(Node.PATIENCE).untilTrue(lost);

        Receipt child =
            group.owner().ops().publish(childOf(parent)).decided().get(3, TimeUnit.MINUTES);

        assertThat(child.getStatus()).isEqualTo(Receipt.Status.APPLIED);
        await()
            .atMost(Node.PATIENCE)
            .until(() -> outbox.depth() == 0 && outbox.parentRequests() > 0);
        assertThat(follower.stopped()).isNotDone();
      }
    }
  }

  @Test
  void nothingIsSentToAClusterThatLacksTheGroup() {
    String absent = GroupIds.of(group.ownerKey().did(), "awaits a restore");
    Muster muster = group.connect(Muster.builder(group.url(), group.ownerKey(), absent));
    Outbox outbox = Outbox.open(folder, absent);
    outbox.add(List.of(muster.ops().sign(Op.newBuilder().addActions(Actions.schedule("j", "")))));

    assertThatThrownBy(() -> outbox.sync(muster, Node.PATIENCE, receipts::add))
        .hasMessageContaining("there is no group");
    assertThat(outbox.depth()).isEqualTo(1);
  }

  @Test
  void opsTravelAsAFileAndAMemberWhoMayNotReadAllCanDeliverThem() throws IOException {
    SigningKey key = SigningKey.generate();
    group.owner().admin().addMember(key.did(), Rights.worker("gpu."));
    Node island = Node.create(folder.resolve("island"), group.ownerKey(), group.groupId(), "");
    Node ferry = Node.create(folder.resolve("ferry"), key, group.groupId(), group.url());
    island.offline("submit", "shout", "--id", "carried").ok();
    assertThat(island.offline("cancel", "unknown").text()).isEqualTo("queued: cancelled unknown");
    Path file =
        Files.writeString(folder.resolve("ops.jsonl"), island.run("outbox", "export").ok().out());

    assertThat(ferry.run("outbox", "import", file.toString()).text()).startsWith("added 2 ops");
    assertThat(ferry.run("outbox", "import", file.toString()).text()).endsWith("2 already held");
    Finished sync = ferry.sync();

    assertThat(sync.column("reason")).containsExactly("NONE", "UNKNOWN_JOB");
    assertThat(sync.err()).contains("no replica is kept", "1 op refused");
    assertThat(group.owner().queries().job("carried").orElseThrow().getScheduler())
        .isEqualTo(island.key().did());
  }

  private Outbox filled(SignedOp... ops) {
    Outbox outbox = Outbox.open(folder, group.groupId());
    outbox.add(List.of(ops));
    return outbox;
  }

  private SignedOp sign(Action action) {
    return group.owner().ops().sign(Op.newBuilder().addActions(action));
  }

  private SignedOp childOf(SignedOp parent) {
    return group
        .owner()
        .ops()
        .sign(Op.newBuilder().addParents(Ops.id(parent)).addActions(Actions.schedule("child", "")));
  }
}
