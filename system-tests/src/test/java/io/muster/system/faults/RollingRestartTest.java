package io.muster.system.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.checkers.internal.Guarantees;
import io.muster.client.ActiveJob;
import io.muster.client.Muster;
import io.muster.ops.GroupIds;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Restarts each of two real instances in turn, under clients that have the SDK's default patience.
 */
@Tag("full")
class RollingRestartTest {
  @TempDir Path folder;

  @Test
  void noCallFails() throws Exception {
    try (Brokers brokers = new Brokers(folder, 1);
        Fleet fleet = new Fleet(folder, brokers, 4)) {
      brokers.start();
      fleet.start();
      Guarantees guarantees = new Guarantees(Node.PATIENCE.toMillis());
      List<Client> clients =
          IntStream.range(0, 6).mapToObj(number -> client(fleet, number, guarantees)).toList();
      try (Traffic traffic = new Traffic(clients, 10, 1)) {
        traffic.allow(Integer.MAX_VALUE);
        for (Node instance : fleet.running()) {
          awaitProgress(clients);
          instance.stop();
          instance.start();
          instance.awaitReady();
        }
        awaitProgress(clients);
      }
      for (Client client : clients) {
        int jobs = client.awaitReceipts().size();
        await().atMost(Node.PATIENCE).until(() -> client.completed() == jobs);
        client.close();
        assertThat(client.problems).isEmpty();
      }
      long nowMs = System.currentTimeMillis();
      brokers.read("muster.events", guarantees::event);
      assertThat(guarantees.finish(nowMs)).isEmpty();
    }
  }

  private static Client client(Fleet fleet, int number, Guarantees guarantees) {
    String name = "group " + number;
    Muster muster =
        Muster.connect(
            fleet.urls(number), fleet.founder(), GroupIds.of(fleet.founder().did(), name));
    muster.admin().create(name);
    muster.worker().concurrency(32).handle(RecordingWorker.KIND, ActiveJob::payload).start();
    return new Client(muster, guarantees);
  }

  private static void awaitProgress(List<Client> clients) {
    for (Client client : clients) {
      long before = client.completed();
      await().atMost(Node.PATIENCE).until(() -> client.completed() > before);
    }
  }
}
