package io.muster.system.audit;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import io.muster.cli.Finished;
import io.muster.cli.Shell;
import io.muster.cli.internal.output.Output;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Rights;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Action;
import io.muster.proto.Checkpoint;
import io.muster.proto.ClaimNext;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AuditCommandTest {
  private static final SigningKey QUITTER = SigningKey.generate();
  private static Site site;

  @TempDir private Path folder;

  @BeforeAll
  static void runSomeJobsAndLoseALease(@TempDir Path home) throws IOException {
    site = new Site(home, Map.of());
    site.runJobs("job", 50);
    site.stopWorker();
    site.owner.admin().addMember(QUITTER.did(), Rights.worker("slow"));
    var lost = site.owner.submit(JobRequest.of("slow", "").id("lost").attempts(1));
    Muster.await(lost.accepted());
    try (Muster quitter = Muster.connect(site.service.url(), QUITTER, site.owner.groupId())) {
      ClaimNext.Builder claim =
          ClaimNext.newBuilder().addKinds("slow").setCount(1).setLeaseDurationMs(100);
      Muster.await(quitter.ops().send(Action.newBuilder().setClaimNext(claim).build()));
    }
    Muster.await(lost.finished());
  }

  @AfterAll
  static void stop() {
    site.close();
  }

  @Test
  void anUntouchedExportVerifiesOfflineAndGivesTheServicesHashes() {
    JsonObject exported =
        site.muster("audit", "export", folder.toString(), "--json").ok().rows().get(0);
    Checkpoint live = site.checkpoint();
    String serviceKey = site.service.serviceKey().did();

    JsonObject report = verify("--json", "--service-key", serviceKey).ok().rows().get(0);

    assertThat(report.get("stateHash").getAsString())
        .isEqualTo(Hex.of(site.owner.queries().state().getGroup().getStateHash()))
        .isEqualTo(Hex.of(live.getStateHash()));
    assertThat(report.get("rootHash")).isEqualTo(exported.get("rootHash"));
    assertThat(report.get("coveredTo")).isEqualTo(exported.get("entries"));
    assertThat(verify().text())
        .contains("covering entries 1 to", serviceKey, "pin it with --service-key");
    verify("--service-key", QUITTER.did()).fails(1, serviceKey, "not a trusted service key");
  }

  @Test
  void aKnownCheckpointShowsThatAnExportIsBehind(@TempDir Path elsewhere) throws IOException {
    String printed = site.muster("audit", "export", folder.toString()).text();
    String own =
        printed.lines().filter(line -> line.contains("checkpoint")).findFirst().orElseThrow();
    Muster.await(site.owner.submit("later", new byte[0]).accepted());
    String later = Output.toJson(site.owner.queries().checkpoint());
    Path saved =
        Files.writeString(elsewhere.resolve("checkpoint.json"), "\r\n" + later + "\r\n", UTF_16);

    assertThat(verify("--checkpoint", own.substring(own.lastIndexOf(' ') + 1)).text())
        .contains("reaches the known checkpoint");
    verify("--checkpoint", saved.toString()).fails(1, "the log is cut off");
    verify("--checkpoint", "12:abc").fails(2, "is not a checkpoint");
  }

  @Test
  void aJobsHistoryIsTheSameFromTheServiceAndFromFiles() {
    site.muster("audit", "export", folder.toString()).ok();

    Finished live = site.muster("audit", "job", "lost", "--json").ok();

    assertThat(live.column("cause")).containsExactly("SCHEDULED", "GRANTED", "EXPIRED");
    assertThat(live.column("actor"))
        .containsExactly(site.owner.did(), QUITTER.did(), site.service.serviceKey().did());
    assertThat(site.outsider("audit", "job", "lost", "--from", folder.toString(), "--json").text())
        .isEqualTo(live.text());
    assertThat(site.muster("audit", "job", "lost").text())
        .contains("claim slow*", "the service", "lost by " + QUITTER.did());
    site.muster("audit", "job", "nothing").fails(1, "has no job \"nothing\"");
  }

  @Test
  void anExportThatIsRefusedChangesNoFile() throws IOException {
    Path key = site.home.resolve("quitter.key");
    QUITTER.save(key);
    new Shell(site.home)
        .run(
            "audit",
            "export",
            folder.toString(),
            "--as",
            key.toString(),
            "--server",
            site.service.url(),
            "--group",
            site.owner.groupId())
        .fails(1, "read");
    assertThat(folder).isEmptyDirectory();

    site.muster("audit", "export", folder.toString()).ok();
    site.muster("audit", "export", folder.toString()).fails(2, "already holds a log");
    verify().ok();
    site.outsider("audit", "verify", folder.resolve("absent").toString())
        .fails(2, "is not a folder");
  }

  private Finished verify(String... options) {
    Stream<String> command = Stream.of("audit", "verify", folder.toString());
    return site.outsider(Stream.concat(command, Stream.of(options)).toArray(String[]::new));
  }
}
