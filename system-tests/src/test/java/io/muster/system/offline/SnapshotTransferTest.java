package io.muster.system.offline;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Finished;
import io.muster.client.Muster;
import io.muster.client.Replica;
import io.muster.ops.GroupIds;
import io.muster.proto.Receipt;
import io.muster.system.Proxy;
import io.muster.testkit.MusterExtension;
import io.muster.testkit.TestService;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** A new replica loads a snapshot over a bad network. */
class SnapshotTransferTest {
  private static final Pattern CHUNK = Pattern.compile("/snapshot/chunk.*index=([0-9]+)");

  @RegisterExtension final MusterExtension group = new MusterExtension();

  private final List<String> notices = new CopyOnWriteArrayList<>();
  private final List<Integer> asked = new CopyOnWriteArrayList<>();

  @TempDir Path folder;

  @Test
  @Tag("full")
  void aHundredThousandJobsArriveThroughThreeCutsAndACorruptChunkWhileOpsFlow() throws Exception {
    Muster owner = group.owner();
    schedule(owner, 100);
    AtomicBoolean flowing = new AtomicBoolean(true);
    Runnable traffic =
        () -> {
          while (flowing.get()) Muster.await(owner.submit("shout", new byte[8]).accepted());
        };
    CompletableFuture<Void> load =
        CompletableFuture.runAsync(traffic, task -> new Thread(task).start());
    try (Proxy network = new Proxy(group.url())) {
      Map<Integer, Proxy.Fate> once =
          new ConcurrentHashMap<>(
              Map.of(
                  5,
                  Proxy.Fate.CUT,
                  15,
                  Proxy.Fate.CUT,
                  20,
                  Proxy.Fate.CORRUPT,
                  30,
                  Proxy.Fate.CUT));
      network.judgeBy(
          byChunk(index -> Objects.requireNonNullElse(once.remove(index), Proxy.Fate.PASS)));
      Muster remote =
          group.connect(
              Muster.builder(network.url(), group.ownerKey(), group.groupId())
                  .timeout(Node.PATIENCE));

      try (Replica replica = Replica.open(folder, group.groupId())) {
        replica.sync(remote, notices::add);
        assertThat(load).isNotDone();
        assertThat(replica.metrics().opsCaughtUp())
            .as("ops that came during the transfer")
            .isPositive();
        flowing.set(false);
        load.join();
        replica.sync(remote, notices::add);

        assertThat(replica.checkpoint()).isEqualTo(Node.checkpoint(owner));
        assertThat(replica.queries().jobs().toList().equals(owner.queries().jobs().toList()))
            .isTrue();
        assertThat(replica.queries().jobs().count()).isGreaterThan(100_000);
        assertThat(replica.metrics().snapshotRetries()).isEqualTo(4);
        assertThat(replica.metrics().rebuilds()).isZero();
      }
      IntStream eachOnce = IntStream.rangeClosed(0, Collections.max(asked));
      assertThat(asked)
          .isEqualTo(
              IntStream.concat(eachOnce, IntStream.of(5, 15, 20, 30)).sorted().boxed().toList());
      assertThat(notices).hasSize(2).first().asString().contains("refused chunk 20");
    } finally {
      flowing.set(false);
      load.join();
    }
  }

  @Test
  void aChunkThatIsAlwaysCorruptIsNeverLoadedAndALaterRunGoesOnFromIt() throws Exception {
    schedule(group.owner(), 5);
    try (Proxy network = new Proxy(group.url())) {
      Node node = Node.create(folder, group.ownerKey(), group.groupId(), network.url());
      breakOffAtChunkOne(node, network);
      node.offline("jobs").fails(1, "no replica");

      Finished resumed = node.run("sync", "--metrics", folder.resolve("sync.prom").toString()).ok();

      assertThat(resumed.err()).contains("resuming the snapshot", "with 1 of");
      assertThat(asked).startsWith(0, 1, 1, 1, 1).containsOnlyOnce(0);
      assertThat(node.replica()).isEqualTo(Node.checkpoint(group.owner()));
      assertThat(folder.resolve("sync.prom"))
          .content()
          .containsPattern("snapshot_bytes_total\\S+ [1-9]");
    }
  }

  @Test
  void aSnapshotThatNoLongerStandsIsStartedOver() throws Exception {
    try (TestService service = TestService.start();
        Proxy network = new Proxy(service.url())) {
      String groupId = GroupIds.of(service.founder().did(), "restarted");
      try (Muster owner = Muster.connect(service.url(), service.founder(), groupId)) {
        owner.admin().create("restarted");
        schedule(owner, 5);
        Node node = Node.create(folder, service.founder(), groupId, network.url());
        breakOffAtChunkOne(node, network);
        service.restart();
        Muster.await(owner.ops().send(Actions.schedule("later", "")));

        assertThat(node.sync().ok().err()).contains("starting over");
        assertThat(node.replica()).isEqualTo(Node.checkpoint(owner));
      }
    }
  }

  private void breakOffAtChunkOne(Node node, Proxy network) {
    network.judgeBy(byChunk(index -> index == 1 ? Proxy.Fate.CORRUPT : Proxy.Fate.PASS));
    Finished broken = node.sync();
    assertThat(broken.exitCode()).isEqualTo(1);
    assertThat(broken.err()).contains("chunk 1 of the snapshot keeps arriving corrupt");
    network.judgeBy(byChunk(index -> Proxy.Fate.PASS));
  }

  /** Returns a judge that notes each request for a chunk, and lets all others pass. */
  private Function<String, Proxy.Fate> byChunk(IntFunction<Proxy.Fate> fate) {
    return target -> {
      Matcher chunk = CHUNK.matcher(target);
      if (!chunk.find()) return Proxy.Fate.PASS;
      int index = Integer.parseInt(chunk.group(1));
      asked.add(index);
      return fate.apply(index);
    };
  }

  private static void schedule(Muster owner, int thousands) {
    for (int op = 0; op < thousands; op++) {
      Receipt receipt =
          Muster.await(owner.ops().publish(Actions.scheduleMany(op + "-", 1000)).decided());
      assertThat(receipt.getStatus()).isEqualTo(Receipt.Status.APPLIED);
    }
  }
}
