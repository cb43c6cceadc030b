package io.muster.cli.internal.audit;

import static io.muster.audit.internal.SampleLog.OWNER;
import static io.muster.audit.internal.SampleLog.SERVICE;
import static io.muster.audit.internal.SampleLog.WORKER;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import io.muster.audit.internal.SampleLog;
import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.AuditWriter.Rolling;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.replay.KnownCheckpoint;
import io.muster.cli.Finished;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.Output;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.proto.Action;
import io.muster.proto.Checkpoint;
import io.muster.proto.Event;
import io.muster.proto.RemoveMember;
import io.muster.proto.SignedCheckpoint;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToLongFunction;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What someone with no key can make of a log, and the honest logs that look much the same. */
class UnsignedTailTest {
  private static final long HOUR_MS = 3_600_000;
  private static final String ALLOW = "--allow-unsigned-tail";

  private final SampleLog honest = new SampleLog();
  @TempDir Path home;
  @TempDir Path folder;
  private Auditor auditor;

  /**
   * Entries 1 to 3 and a checkpoint; then an admin's removal and two more entries, an hour apart.
   */
  @BeforeEach
  void live() {
    auditor = new Auditor(home, folder);
    honest.send(OWNER, SampleLog.addAdmin(WORKER));
    honest.send(OWNER, SampleLog.schedule("j"));
    honest.heartbeat();
    honest.send(
        OWNER,
        Action.newBuilder().setRemoveMember(RemoveMember.newBuilder().setMember(WORKER.did())));
    honest.nowMs += HOUR_MS;
    honest.send(WORKER, SampleLog.claim(1));
    honest.nowMs += HOUR_MS;
    honest.send(OWNER, SampleLog.schedule("later"));
  }

  @Test
  void aLogWithNoCheckpointFailsHoweverShortItIs() throws Exception {
    SampleLog forged = new SampleLog(honest, 3);
    forged.events.removeIf(Event::hasHeartbeat);
    sink(forged);

    auditor.allRefuse(List.of(), "no signed checkpoint covers entries 1 to 3", ALLOW);
    auditor.verify().fails(1, "entries 1 to 3");
    assertThat(auditor.verify(ALLOW).text()).containsPattern("uncovered +entries 1 to 3");
  }

  @Test
  void aLogThatIsCutBackToItsHeaderFails() throws Exception {
    Path file = sink(honest).files().get(0);
    Files.write(file, Arrays.copyOf(Files.readAllBytes(file), 54));

    auditor.allRefuse(List.of(), "hold no entry");
  }

  @Test
  void anEarlyCheckpointDoesNotCoverALongTail() throws Exception {
    sink(withoutTheRemoval(Event::getLogTimeMs));

    auditor.allRefuse(List.of(), "entries 4 to 5", "span 1h", "--heartbeat-interval", ALLOW);
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 5, 6})
  void logTimesThatAreSqueezedToOneMomentAreGivenAwayByTheOpsClocks(int entry) throws Exception {
    sink(withoutTheRemoval(any -> honest.entry(entry).getLogTimeMs()));

    auditor.allRefuse(List.of(), "entries 4 to 5", "clocks");
  }

  @Test
  void oneEntryCannotMoveLogTimeIntoTheFuture() throws Exception {
    SampleLog forged = new SampleLog(honest, 3);
    forged.nowMs = Instant.parse("2200-01-01T00:00:00Z").toEpochMilli();
    forged.send(SampleLog.key("stranger"), SampleLog.claim(1));
    sink(forged);

    auditor.allRefuse(List.of(), "entry 4", "2200-01-01", "future");
  }

  @Test
  void aCheckpointOfTheForgersOwnKeyCoversNothing() throws Exception {
    SampleLog forged = withoutTheRemoval(Event::getLogTimeMs);
    SigningKey forger = SampleLog.key("forger");
    forged.heartbeat(forger);
    sink(forged);

    assertThat(auditor.verify().text())
        .contains(forger.did(), "pin it with --service-key")
        .doesNotContain("trusted");
    assertThat(auditor.job("j").ok().err()).contains(forger.did(), "--service-key");
    auditor.allRefuse(List.of(ALLOW), forger.did(), "not a trusted service key");
  }

  @Test
  void aCheckpointFileOfTheForgersOwnKeyCoversNothing() throws Exception {
    SampleLog forged = withoutTheRemoval(Event::getLogTimeMs);
    SigningKey forger = SampleLog.key("forger");
    sink(forged);
    String file = saved(Checkpoints.sign(forger, forged.checkpoint()));

    auditor
        .verify("--service-key", SERVICE.did(), "--checkpoint", file)
        .fails(1, forger.did(), "not a trusted service key");
    auditor
        .restore(SERVICE, "--checkpoint", file)
        .fails(1, forger.did(), "not a trusted service key");
  }

  @ParameterizedTest
  @ValueSource(longs = {0, -1})
  void aCheckpointFileOfNoEntryIsNotPassedOver(long sequence) throws Exception {
    honest.export(folder, Rolling.BY_SIZE);
    Checkpoint ofNothing = honest.checkpoint().toBuilder().setSequence(sequence).build();

    auditor
        .verify("--checkpoint", saved(Checkpoints.sign(SERVICE, ofNothing)))
        .fails(2, "is not a checkpoint");
  }

  @ParameterizedTest
  @CsvSource({
    "'', is empty",
    "'# mine', other text",
    "'{\"signer\":', malformed",
    "'{}', signature"
  })
  void aFileThatIsNoCheckpointIsRefusedWithTheCause(String text, String cause) throws Exception {
    honest.export(folder, Rolling.BY_SIZE);
    Path file = Files.writeString(home.resolve("kept"), text);

    auditor.verify("--checkpoint", file.toString()).fails(2, "is not a checkpoint", cause);
  }

  @Test
  void aClockThatIsBehindTheCheckpointDoesNotFailAnHonestTail() throws Exception {
    honest.nowMs = Instant.parse("2200-01-01T00:00:00Z").toEpochMilli();
    honest.send(OWNER, SampleLog.schedule("a"));
    honest.heartbeat();
    honest.nowMs += 24 * HOUR_MS;
    honest.send(OWNER, SampleLog.schedule("b"));
    sink(honest);

    assertThat(auditor.verify().text()).containsPattern("uncovered +entries 8 to 8");
  }

  @Test
  void anEmptyListOfKeysDoesNotMeanAnyKey() throws Exception {
    honest.export(folder, Rolling.BY_SIZE);

    auditor.verify("--service-key", ",").fails(2, "--service-key names no key");
  }

  @Test
  void aKnownCheckpointCatchesACutEvenWhenTheTailIsAllowed() throws Exception {
    sink(new SampleLog(honest, 3));

    auditor.allRefuse(
        List.of(ALLOW, "--checkpoint", saved(honest.signed())), "cut off", "at entry 6");
  }

  @Test
  void aKnownCheckpointCoversTheEntriesUpToIt() throws Exception {
    sink(honest);
    String known = KnownCheckpoint.of(honest.checkpoint()).toString();

    JsonObject report = auditor.verify("--json", "--checkpoint", known).ok().rows().get(0);

    assertThat(report.get("coveredTo").getAsLong()).isEqualTo(3);
    assertThat(report.get("uncoveredEntries").getAsLong()).isZero();
  }

  @Test
  void anAllowedTailIsNamedInTextAndInJson() throws Exception {
    sink(withoutTheRemoval(Event::getLogTimeMs));

    JsonObject report = auditor.verify(ALLOW, "--json").ok().rows().get(0);
    Finished rows = auditor.job("j", ALLOW, "--json").ok();

    assertThat(report.get("uncoveredFrom").getAsLong()).isEqualTo(4);
    assertThat(report.get("uncoveredEntries").getAsLong()).isEqualTo(2);
    assertThat(report.get("uncoveredSpanMs").getAsLong()).isEqualTo(HOUR_MS + 1);
    assertThat(rows.column("sequence")).containsExactly("3", "4");
    assertThat(rows.column("uncovered")).containsExactly("false", "true");
    assertThat(rows.column("uncoveredEntries")).containsOnly("2");
    assertThat(rows.err()).contains("entries 4 to 5");
    assertThat(auditor.job("j", ALLOW).text()).contains("4 (uncovered)").doesNotContain("3 (unc");
    auditor.job("absent", ALLOW).fails(1, "has no job", "entries 4 to 5");
  }

  @Test
  void aLogThatIsCoveredSaysSo() throws Exception {
    honest.export(folder, Rolling.BY_SIZE);

    assertThat(auditor.verify().text())
        .containsPattern("uncovered +nothing")
        .contains(Times.moment(honest.nowMs));
    assertThat(auditor.job("j").ok().err()).contains("uncovered: nothing");
  }

  @Test
  void theAuditorStatesALongerInterval() throws Exception {
    sink(honest);

    assertThat(auditor.verify("--heartbeat-interval", "1h").text()).contains("entries 4 to 6");
    auditor.verify("--heartbeat-interval", "40m").fails(1, "entries 4 to 6", "allow 2h");
    auditor.verify("--heartbeat-interval", "0").fails(2, "--heartbeat-interval");
  }

  @Test
  void aShortTailAfterALongQuietPassesAndIsNamed() throws Exception {
    honest.heartbeat();
    honest.nowMs += 24 * HOUR_MS;
    honest.send(OWNER, SampleLog.schedule("a"));
    honest.nowMs += 60_000;
    honest.send(OWNER, SampleLog.schedule("b"));
    sink(honest);

    assertThat(auditor.verify().text()).containsPattern("uncovered +entries 7 to 8");
  }

  @Test
  void anOutboxsOldOpsAndAStrangersClockDoNotLengthenAnHonestTail() throws Exception {
    honest.heartbeat();
    honest.sendStamped(honest.nowMs - 5 * HOUR_MS, OWNER, SampleLog.schedule("offline"));
    honest.sendStamped(Long.MAX_VALUE >> 20, SampleLog.key("stranger"), SampleLog.claim(1));
    honest.send(OWNER, SampleLog.schedule("online"));
    sink(honest);

    assertThat(auditor.verify().text()).containsPattern("uncovered +entries 7 to 9");
  }

  /** Runs the later ops again without entry 4, at times of the forger's choosing. */
  private SampleLog withoutTheRemoval(ToLongFunction<Event> logTime) {
    SampleLog forged = new SampleLog(honest, 3);
    for (Event entry : List.of(honest.entry(5), honest.entry(6))) {
      forged.resend(entry, logTime.applyAsLong(entry));
    }
    return forged;
  }

  private AuditLog sink(SampleLog log) throws IOException, BadLogException {
    return log.sink(folder, Rolling.BY_SIZE);
  }

  private String saved(SignedCheckpoint checkpoint) throws IOException {
    return Files.writeString(home.resolve("checkpoint.json"), Output.toJson(checkpoint)).toString();
  }
}
