package io.muster.system.audit;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.audit.internal.replay.KnownCheckpoint;
import io.muster.cli.Finished;
import io.muster.cli.Shell;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Queries;
import io.muster.client.Rights;
import io.muster.embedded.EmbeddedBroker;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.proto.Checkpoint;
import io.muster.proto.GroupRow;
import io.muster.proto.Job;
import io.muster.proto.Op;
import io.muster.system.Checkout;
import io.muster.testkit.TestService;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("full")
class RestoreFromSinkTest {
  @TempDir private Path home;

  private record Picture(Checkpoint checkpoint, List<Job> roster, List<GroupRow> rows) {
    static Picture of(Muster muster) {
      Queries queries = muster.queries();
      Checkpoint checkpoint = Checkpoints.verify(queries.checkpoint()).orElseThrow();
      return new Picture(checkpoint, queries.jobs().toList(), queries.rows("").toList());
    }
  }

  @Test
  void aDeletedClusterComesBackFromTheSinksFilesAndItsWaitingJobsComplete() throws Exception {
    Path files = Files.createDirectory(home.resolve("audit"));
    Path serviceKey = home.resolve("service.key");
    SigningKey workerKey = SigningKey.generate();
    Picture before;
    try (Site site = new Site(home, Map.of("heartbeat.interval", "1s"))) {
      site.service.serviceKey().save(serviceKey);
      site.owner.admin().addMember(workerKey.did(), Rights.worker());
      site.runJobs("done", 50);
      site.stopWorker();
      IntStream.range(0, 50)
          .mapToObj(
              i -> site.owner.submit(JobRequest.of("echo", "payload " + i).id("waiting-" + i)))
          .toList()
          .forEach(job -> Muster.await(job.accepted()));
      Op.Builder refused = Op.newBuilder();
      refused.addActionsBuilder().getCompleteJobBuilder().setJobId("absent").setAttempt(1);
      assertThat(Muster.await(site.owner.ops().publish(refused).decided()).getOutcomes(0).getCode())
          .as("a refusal whose words the sink must take out")
          .isNotEmpty();
      before = sink(site, files);
      site.service.stop();
      deleteTopics(site.service.topicPrefix());
    }
    String groupId = before.checkpoint().getGroupId();

    try (EmbeddedBroker broker = EmbeddedBroker.start(home.resolve("broker"), 0);
        TestService service =
            TestService.start(
                Map.of(
                    "kafka.bootstrap.servers",
                    broker.bootstrapServers(),
                    "service.key",
                    serviceKey.toString(),
                    "topic.prefix",
                    "muster"));
        Muster owner =
            Muster.connect(service.url(), SigningKey.load(home.resolve("owner.key")), groupId);
        Muster worker = Muster.connect(service.url(), workerKey, groupId)) {
      Shell shell = new Shell(home);
      shell
          .run(
              "restore",
              files.toString(),
              "--service-key",
              serviceKey.toString(),
              "--kafka",
              broker.bootstrapServers())
          .ok();
      assertThat(Picture.of(owner)).isEqualTo(before);
      assertThat(before.roster())
          .filteredOn(job -> job.getState() == Job.State.PENDING)
          .hasSize(50);

      worker.worker().handle("echo", job -> job.payload()).start();
      for (int i = 0; i < 50; i++) {
        Job job = owner.watch("waiting-" + i).get(Site.PATIENCE.toSeconds(), TimeUnit.SECONDS);
        assertThat(job.getResult().toStringUtf8()).isEqualTo("payload " + i);
      }

      String again = home.resolve("again").toString();
      shell
          .run(
              "audit",
              "export",
              again,
              "--server",
              service.url(),
              "--group",
              groupId,
              "--as",
              home.resolve("owner.key").toString())
          .ok();
      Finished verified =
          shell.run(
              "audit",
              "verify",
              again,
              "--json",
              "--checkpoint",
              KnownCheckpoint.of(before.checkpoint()).toString());
      assertThat(verified.ok().rows().get(0).get("entries").getAsLong())
          .isGreaterThan(before.checkpoint().getSequence());
    }
  }

  /** Runs a real Connect worker until its files reach the end of the log, and then kills it. */
  private Picture sink(Site site, Path files) throws IOException {
    String example = Checkout.text("examples/connect/audit-sink.properties");
    Path connector = Files.writeString(home.resolve("sink.properties"), example + "name=restore\n");
    Picture end = Picture.of(site.owner);
    String checkpoint = KnownCheckpoint.of(end.checkpoint()).toString();
    try (ConnectWorker connect =
        new ConnectWorker(site, Map.of("AUDIT_DIR", files.toString()), connector.toString())) {
      connect.awaitThat(
          () ->
              site.outsider("audit", "verify", files.toString(), "--checkpoint", checkpoint).ok());
    }
    return end;
  }

  private static void deleteTopics(String prefix) throws Exception {
    try (Admin admin = Admin.create(Map.of("bootstrap.servers", Site.kafka()))) {
      List<String> topics =
          admin.listTopics().names().get().stream()
              .filter(name -> name.startsWith(prefix))
              .toList();
      admin.deleteTopics(topics).all().get();
    }
  }
}
