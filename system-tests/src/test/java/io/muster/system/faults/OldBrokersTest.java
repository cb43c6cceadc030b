package io.muster.system.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.client.ActiveJob;
import io.muster.client.EventQuery;
import io.muster.client.EventStream;
import io.muster.client.Muster;
import io.muster.proto.JobChange;
import io.muster.topology.internal.cluster.Doctor;
import io.muster.topology.internal.cluster.Finding;
import io.muster.topology.internal.config.Settings;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The whole service, on the oldest broker that it accepts and on the last of that major line. */
@Tag("full")
class OldBrokersTest {
  @TempDir(cleanup = CleanupMode.ON_SUCCESS)
  Path folder;

  @ParameterizedTest
  @EnumSource(names = {"V3_6", "V3_9"})
  void jobsRunThroughAFailoverAndTheirLogVerifies(KafkaRelease release) throws Exception {
    try (BusyCluster cluster = new BusyCluster(folder, release)) {
      cluster.start(MidCommitTest.WITH_NO_TIME_OUT);
      String groupId = cluster.groupIds().get(0);
      Fleet fleet = cluster.fleet();

      // Work goes on only if the survivor can remove the member and abort its transaction.
      new CommitWindow(cluster.brokers(), fleet).freezeOwner(groupId).kill();
      cluster.brokers().awaitCommits();
      cluster.awaitProgress();

      assertThat(Doctor.examine(Settings.of(cluster.settings())))
          .noneMatch(finding -> finding.level() == Finding.Level.PROBLEM);
      cluster.finishAndCheck();
      assertThat(completedOverKafka(cluster, groupId)).isPositive();
      for (String each : cluster.groupIds()) fleet.verifyAudit(each);
    }
  }

  /** Runs a job with no HTTP, and counts the completions that a read of the past then finds. */
  private static long completedOverKafka(BusyCluster cluster, String groupId) {
    String url = "kafka://" + cluster.brokers().addresses();
    try (Muster direct = Client.patient(url, cluster.fleet().founder(), groupId).connect()) {
      direct.worker().handle("direct", ActiveJob::payload).start();
      assertThat(Muster.await(direct.submit("direct", new byte[] {7}).result())).containsExactly(7);
      try (EventStream events = direct.events(EventQuery.after(1))) {
        return events.stream()
            .flatMap(logged -> logged.event().getChangesList().stream())
            .filter(change -> change.getJob().getCause() == JobChange.Cause.COMPLETED)
            .count();
      }
    }
  }
}
