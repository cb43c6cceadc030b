package io.muster.system.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.client.Outbox;
import io.muster.client.Replica;
import io.muster.client.internal.offline.ReplicaFiles;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.proto.SignedOp;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.rig.Names;
import io.muster.rules.internal.rig.Rig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** An outbox and a replica from a release still hold what they did. */
@ParameterizedClass
@MethodSource("io.muster.system.compatibility.Releases#all")
class OfflineFilesTest {
  private static final SigningKey OWNER = new Names().key("owner");
  private static final String GROUP = GroupIds.of(OWNER.did(), "test");

  @Parameter Path release;
  @TempDir Path folder;

  @BeforeAll
  static void recordIfAsked(@TempDir Path scratch) throws IOException {
    Path release = Releases.recording().orElse(null);
    if (release == null) return;
    Path folder = release.resolve("offline");
    Outbox.open(folder, GROUP).add(waitingOps());
    MemoryStore store = new MemoryStore();
    new Rig(store).found("").given("owner", "schedule_job job_id=kept kind=k payload=payload");
    ReplicaFiles.create(folder, Releases.snapshot(store, GROUP, scratch));
  }

  /** Opening either one writes to its folder. */
  @BeforeEach
  void copyTheFiles() throws IOException {
    Path copy = Files.createDirectory(folder.resolve(GROUP));
    try (Stream<Path> files = Files.list(release.resolve("offline").resolve(GROUP))) {
      for (Path file : files.toList()) Files.copy(file, copy.resolve(file.getFileName()));
    }
  }

  @Test
  void theOutboxGivesItsOps() {
    assertThat(Outbox.open(folder, GROUP).ops()).isEqualTo(waitingOps());
  }

  @Test
  void theReplicaAnswersQueries() {
    try (Replica replica = Replica.open(folder, GROUP)) {
      assertThat(replica.queries().job("kept").orElseThrow().getPayload().toStringUtf8())
          .isEqualTo("payload");
    }
  }

  @Test
  void theReplicaClaimsNoCheckpointOfAKeyThatNeverSignedIt() {
    try (Replica replica = Replica.open(folder, GROUP, Set.of(SigningKey.generate().did()))) {
      assertThat(replica.coverage().uncoveredEntries())
          .isPositive()
          .isEqualTo(replica.checkpoint().getSequence());
    }
  }

  private static List<SignedOp> waitingOps() {
    Rig rig = new Rig(new MemoryStore());
    return Stream.of("schedule_job job_id=j kind=k", "cancel_job job_id=j")
        .map(actions -> rig.sign("owner", rig.draft(actions)).signed())
        .toList();
  }
}
