package io.muster.cli.internal.offline;

import static io.muster.audit.internal.SampleLog.OWNER;
import static io.muster.audit.internal.SampleLog.SERVICE;
import static io.muster.audit.internal.SampleLog.WORKER;
import static io.muster.audit.internal.SampleLog.schedule;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.audit.internal.SampleLog;
import io.muster.audit.internal.SampleService;
import io.muster.cli.Finished;
import io.muster.cli.Shell;
import io.muster.cli.internal.home.Home;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What the commands say of how far checkpoints cover a replica. */
class ReplicaCommandTest {
  private static final String UNCOVERED = "no trusted checkpoint covers entries 3 to 4";

  private final SampleLog log = new SampleLog();

  @TempDir Path folder;
  private SampleService service;
  private Shell shell;

  @BeforeEach
  void serveTwoEntries() throws IOException {
    service = new SampleService(folder);
    log.send(OWNER, schedule("first"));
    service.standAt(log);
    Home home = new Home(folder);
    home.keys().add("owner", OWNER);
    home.update(Map.of(Home.GROUP, SampleLog.GROUP, Home.SERVER, service.url()));
    shell = new Shell(folder);
  }

  @AfterEach
  void stop() {
    service.close();
  }

  @Test
  void aSyncAndTheStatusNameTheKeyThatCoversTheReplica() {
    Finished synced = shell.run("sync", "--json").ok();

    assertThat(synced.out()).as("receipts only").isEmpty();
    assertThat(synced.err()).contains("at entry 2", SERVICE.did() + " covers all of it");
    assertThat(shell.run("replica", "status").text())
        .containsPattern("covered to +entry 2 of ")
        .containsPattern("signed by +" + SERVICE.did() + " .*--trust")
        .containsPattern("uncovered +nothing");
    assertThat(shell.run("jobs", "--offline").ok().err()).doesNotContain("covers");
  }

  @Test
  void aSyncGivesTheStatusAsJsonWhenAsked() {
    Finished synced = shell.run("sync", "--json", "--status", "--trust", SERVICE.did()).ok();

    assertThat(synced.column("coveredTo")).containsExactly("2");
    assertThat(synced.column("uncoveredEntries")).containsExactly("0");
    assertThat(synced.column("signer")).containsExactly(SERVICE.did());
    assertThat(synced.column("keysPinned")).containsExactly("true");
    assertThat(shell.run("replica", "status", "--json", "--trust", SERVICE.did()).out())
        .isEqualTo(synced.out());
  }

  @Test
  void anotherKeysCheckpointCoversNothing() {
    shell.run("sync").ok();

    Finished status = shell.run("replica", "status", "--json", "--trust", WORKER.did()).ok();

    assertThat(status.column("coveredTo")).containsExactly("0");
    assertThat(status.column("uncoveredEntries")).containsExactly("2");
  }

  @Test
  void everyReadingOfAReplicaNamesItsUncoveredEntries() throws IOException {
    Finished broken = syncThatBreaksOff(500);

    assertThat(broken.exitCode()).isEqualTo(1);
    assertThat(broken.err()).contains(UNCOVERED);
    assertThat(shell.run("replica", "status").text()).containsPattern("uncovered +entries 3 to 4");
    Finished status = shell.run("replica", "status", "--json");
    assertThat(status.column("uncoveredFrom")).containsExactly("3");
    assertThat(status.column("uncoveredEntries")).containsExactly("2");
    assertThat(shell.run("jobs", "--offline").ok().err()).contains(UNCOVERED);
    assertThat(shell.run("replica", "tentative").ok().err()).contains(UNCOVERED);
  }

  @Test
  void aRefusalInTheMiddleOfTheEntriesIsNoSuccess() throws IOException {
    Finished broken = syncThatBreaksOff(403);

    assertThat(broken.exitCode()).isEqualTo(1);
    assertThat(broken.err()).contains(UNCOVERED).doesNotContain("no replica is kept");
  }

  @Test
  void aKeyThatMayNotReadAllIsToldWhetherAnOldReplicaStays() {
    service.refuse("/checkpoint", 403);
    assertThat(shell.run("sync").ok().err()).contains("no replica is kept");
    service.allow("/checkpoint");
    shell.run("sync").ok();
    service.refuse("/checkpoint", 403);

    assertThat(shell.run("sync").ok().err()).contains("the replica stays at entry 2");
  }

  private Finished syncThatBreaksOff(int status) throws IOException {
    shell.run("sync").ok();
    log.send(OWNER, schedule("third"));
    log.send(OWNER, schedule("fourth"));
    service.publish(log.events);
    log.send(OWNER, schedule("withheld"));
    service.standAt(log);
    service.refuseAfterTheEvents(status);
    return shell.run("sync", "--trust", SERVICE.did());
  }
}
