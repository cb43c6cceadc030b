package io.muster.system.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.audit.internal.file.AuditLog;
import io.muster.audit.internal.file.AuditWriter;
import io.muster.audit.internal.file.BadLogException;
import io.muster.audit.internal.replay.Expectations;
import io.muster.audit.internal.replay.Replay;
import io.muster.audit.internal.replay.ServiceKeys;
import io.muster.audit.internal.replay.Verifier;
import io.muster.audit.internal.snapshot.Backup;
import io.muster.audit.internal.snapshot.Snapshot;
import io.muster.checkers.internal.simulation.Simulation;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.rig.Names;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * A released audit log replays for ever as it ran, from its start or from a snapshot of its state.
 */
class GoldenLogTest {
  private static final int OPS = 600;
  private static final Names NAMES = new Names();
  private static final ServiceKeys SERVICE = new ServiceKeys(List.of(NAMES.did("service")));
  private static final Expectations EXPECTED =
      new Expectations(List.of(NAMES.did("service")), null, Duration.ofSeconds(30), false);

  @BeforeAll
  static void recordIfAsked() throws IOException, BadLogException {
    Optional<Path> release = Releases.recording();
    if (release.isEmpty()) return;
    List<Step.Emitted> log = new Simulation(1).run(OPS).log();
    String groupId = log.get(0).event().getGroupId();
    MemoryStore store = new MemoryStore();
    Replay replay = new Replay(store, groupId, SERVICE);
    AuditWriter.Rolling rolling = new AuditWriter.Rolling(150_000, Long.MAX_VALUE);
    try (AuditWriter writer =
        AuditWriter.export(release.get().resolve("audit"), groupId, rolling)) {
      for (int at = 0; at < log.size(); at++) {
        if (at == log.size() / 2)
          Releases.snapshot(store, groupId, release.get().resolve("snapshot"));
        Step.Emitted event = log.get(at);
        if (event.event().hasLink()) replay.accept(event.event(), event.bytes());
        writer.append(event.event(), event.bytes());
      }
      writer.finish(Checkpoints.sign(NAMES.key("service"), replay.checkpoint()));
    }
  }

  @ParameterizedTest
  @MethodSource("io.muster.system.compatibility.Releases#all")
  void theLogVerifies(Path release) throws IOException, BadLogException {
    var report = new Verifier(log(release), new MemoryStore(), EXPECTED).run(entry -> {});

    assertThat(report.getCoveredTo()).isEqualTo(report.getEntries()).isGreaterThan(OPS / 2);
  }

  @ParameterizedTest
  @MethodSource("io.muster.system.compatibility.Releases#all")
  void theSnapshotGoesOnToTheSameCheckpoint(Path release) throws IOException, BadLogException {
    Backup backup = new Backup(log(release), Snapshot.open(release.resolve("snapshot")));

    Backup.Proof proof = backup.verify(new MemoryStore(), EXPECTED);

    assertThat(backup.snapshotSequence()).isPositive().isLessThan(proof.report().getCoveredTo());
  }

  private static AuditLog log(Path release) throws IOException {
    return AuditLog.findAll(release.resolve("audit")).get(0);
  }
}
