package io.muster.system.offline;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.muster.audit.internal.store.DiskStore;
import io.muster.client.Follower;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Outbox;
import io.muster.client.Queries;
import io.muster.client.Replica;
import io.muster.client.RequestException;
import io.muster.client.Rights;
import io.muster.client.TentativeView;
import io.muster.proto.Action;
import io.muster.proto.Job;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.system.Proxy;
import io.muster.testkit.MusterExtension;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ReplicaTest {
  @RegisterExtension final MusterExtension group = new MusterExtension();

  private final List<String> notices = new CopyOnWriteArrayList<>();

  @TempDir Path folder;

  enum Damage {
    CHANGED_ROW,
    LOST_ROW,
    CHANGED_HEAD,
    CUT_FILE,
    GARBAGE
  }

  @BeforeEach
  void syncOnce() {
    send(Actions.schedule("first", "payload"));
    try (Replica replica = open()) {
      replica.sync(group.owner(), notices::add);
    }
    assertThat(notices).containsExactly("loaded a snapshot of entry 2");
    notices.clear();
  }

  @ParameterizedTest
  @EnumSource
  void aDamagedReplicaAnswersNothingAndRepairsItself(Damage damage) throws IOException {
    inflict(damage);
    send(Actions.schedule("second", ""));

    try (Replica replica = open()) {
      assertThatThrownBy(() -> replica.queries().job("first")).hasMessageContaining("damaged");
      replica.sync(group.owner(), notices::add);

      assertThat(notices.get(0)).contains("rebuilding the replica", "damaged");
      assertThat(replica.metrics().rebuilds()).isEqualTo(1);
      assertThat(replica.checkpoint()).isEqualTo(Node.checkpoint(group.owner()));
      assertThat(replica.queries().job("first")).isEqualTo(group.owner().queries().job("first"));
    }
  }

  @Test
  void aReplicaThatIsBehindFetchesOnlyTheMissingEntriesAndAnswersAsTheServiceDoes() {
    group.owner().admin().route("shout", group.owner().did());
    Muster.await(group.owner().ops().publish(Actions.scheduleMany("j", 300)).decided());
    send(Actions.schedule("large", "x".repeat(200_000)));

    try (Replica replica = open()) {
      replica.sync(group.owner(), notices::add);

      assertThat(replica.metrics()).isEqualTo(new Replica.Metrics(3, 0, 0, 0));
      List<Function<Queries, Object>> questions =
          List.of(
              queries -> queries.jobs(Job.State.PENDING, "shout").toList(),
              queries -> queries.jobs(Job.State.FAILED, "").toList(),
              queries -> queries.job("large"),
              queries -> queries.job("unknown"),
              queries -> queries.pending("shout", group.owner().did()).toList(),
              queries -> queries.kinds().toList(),
              queries -> queries.rows("").toList(),
              queries -> queries.state().getGroup());
      for (Function<Queries, Object> question : questions) {
        assertThat(question.apply(replica.queries()))
            .isEqualTo(question.apply(group.owner().queries()));
      }
    }
  }

  @Test
  void aReplicaTakesAPrefixOrNothingForAKindAsTheServiceDoes() {
    Muster.await(group.owner().submit(JobRequest.of("gpu.train", "").id("second")).accepted());

    try (Replica replica = open()) {
      replica.sync(group.owner(), notices::add);

      for (Queries queries : List.of(group.owner().queries(), replica.queries())) {
        assertThat(queries.jobs(Job.State.PENDING, "gpu.*").map(Job::getJobId))
            .containsExactly("second");
        assertThat(queries.pending("", "").map(Job::getJobId))
            .containsExactlyInAnyOrder("first", "second");
      }
    }
  }

  @Test
  void aFollowerRidesOutAnOutageAndOthersCanReadItsFolderMeanwhile() throws Exception {
    try (Proxy network = new Proxy(group.url());
        Replica replica = open()) {
      Muster remote =
          group.connect(Muster.builder(network.url(), group.ownerKey(), group.groupId()));
      try (Follower follower = replica.follow(remote, notices::add)) {
        send(Actions.schedule("second", ""));
        await().atMost(Node.PATIENCE).until(() -> replica.queries().job("second").isPresent());
        network.disconnect();
        send(Actions.schedule("third", ""));
        await().atMost(Node.PATIENCE).until(() -> !notices.isEmpty());
        await()
            .atMost(Node.PATIENCE)
            .ignoreException(RequestException.class)
            .until(() -> sequenceOnDisk() == 3);
        network.reconnect();

        await()
            .atMost(Node.PATIENCE)
            .until(replica::checkpoint, Node.checkpoint(group.owner())::equals);
        assertThat(notices.get(0)).contains("waits for the service");
        assertThat(replica.metrics()).isEqualTo(new Replica.Metrics(2, 0, 0, 0));
        assertThat(follower.stopped()).isNotDone();
      }
    }
  }

  @Test
  void theTentativeViewMarksItsGuessesAndNeverShowsALease() {
    Outbox outbox = Outbox.open(folder, group.groupId());
    try (Replica replica = open();
        Muster offline = outbox.connect(group.ownerKey(), replica)) {
      offline.admin().route("other", offline.did());
      for (Action action :
          List.of(
              Actions.schedule("new", ""),
              Actions.schedule("first", "clash"),
              Actions.claim("new"))) {
        assertThat(Muster.await(offline.ops().send(action)).getReason())
            .isEqualTo(Reason.IN_OUTBOX);
      }

      TentativeView view = replica.tentative(outbox);

      assertThat(view.jobs())
          .extracting(
              row -> row.value().getJobId() + " " + row.value().getState() + " " + row.tentative())
          .containsExactly("first PENDING false", "new CLAIMED true");
      assertThat(view.jobs().get(1).value().getLeaseDeadlineMs()).isZero();
      assertThat(view.rows())
          .extracting(TentativeView.Row::tentative)
          .containsExactly(true, false, true);
      assertThat(view.expectedReceipts())
          .extracting(Receipt::getReason)
          .containsExactly(Reason.NONE, Reason.NONE, Reason.JOB_ID_TAKEN, Reason.NONE);
      assertThat(offline.queries().job("new")).isEmpty();
      assertThatThrownBy(() -> offline.worker().handle("shout", job -> new byte[0]).start())
          .hasMessageContaining("come only from the log");
    }
  }

  @Test
  void itTakesTheRightToReadAllAndATrustedServiceKey() {
    Muster narrow = group.member(Rights.worker("gpu."));
    try (Replica replica = Replica.open(folder.resolve("narrow"), group.groupId())) {
      assertThatThrownBy(() -> replica.sync(narrow, notices::add))
          .hasMessageContaining("may read every kind");
    }
    try (Replica replica = Replica.open(folder, group.groupId(), Set.of(narrow.did()))) {
      assertThatThrownBy(() -> replica.sync(group.owner(), notices::add))
          .hasMessageContaining("not trusted");
      assertThat(replica.checkpoint().getSequence()).isEqualTo(2);
    }
  }

  private Replica open() {
    return Replica.open(folder, group.groupId());
  }

  private long sequenceOnDisk() {
    try (Replica other = open()) {
      return other.checkpoint().getSequence();
    }
  }

  private void send(Action action) {
    Muster.await(group.owner().ops().send(action));
  }

  private void inflict(Damage damage) throws IOException {
    Path file = folder.resolve(group.groupId()).resolve("replica.db");
    byte[] bytes = Files.readAllBytes(file);
    switch (damage) {
      case CUT_FILE -> Files.write(file, Arrays.copyOf(bytes, bytes.length / 2));
      case GARBAGE -> {
        new Random(7).nextBytes(bytes);
        Files.write(file, bytes);
      }
      case CHANGED_ROW ->
          Files.writeString(
              file, new String(bytes, ISO_8859_1).replace("payload", "paylOad"), ISO_8859_1);
      case LOST_ROW, CHANGED_HEAD -> {
        try (DiskStore store = DiskStore.open(file)) {
          Head head = StoredState.head(store, group.groupId()).orElseThrow();
          if (damage == Damage.LOST_ROW) {
            store.delete(Table.JOBS.key(StoredState.prefix(group.groupId()), Tuple.of("first")));
          } else {
            store.put(
                StoredState.headKey(group.groupId()),
                head.toBuilder().setNextOrder(99).build().toByteArray());
          }
          store.commit();
        }
      }
    }
  }
}
