package io.muster.processors.internal.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import com.google.protobuf.ByteString;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.muster.ops.internal.statement.VerifiedLogBatch;
import io.muster.processors.internal.output.PipelineMeters;
import io.muster.proto.AttemptLog;
import io.muster.proto.Checkpoint;
import io.muster.proto.JobLog;
import io.muster.proto.LogChunk;
import io.muster.proto.LogWrite;
import io.muster.proto.SignedOp;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.rig.Rig;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteBuffer;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class LogKeeperTest {
  private static final int SHARE = 3 << 20;
  private static final String FULL = "x".repeat(VerifiedLogBatch.WRITE_BYTES);

  private final MemoryStore disk = new MemoryStore();
  private final WriteBuffer store = new WriteBuffer(disk);
  private final SimpleMeterRegistry meters = new SimpleMeterRegistry();
  private final LogKeeper keeper = new LogKeeper(store, new PipelineMeters(meters), SHARE);
  private boolean runsAnOlderRelease;
  private Rig rig;

  @ParameterizedTest
  @EnumSource(RulesVersion.class)
  void aLogChangesNothingThatIsHashed(RulesVersion version) {
    found(version);
    grant("ann", "j");
    Checkpoint before = rig.view().checkpoint();

    write("ann", "j", 1, 0, "hello\n");

    assertThat(text("j")).isEqualTo("1:hello\n");
    assertThat(rig.view().checkpoint()).isEqualTo(before);
    rig.given("ann", "complete_job job_id=j attempt=1");
    store.flush();
    StoredState.Sum sum = new StoredState.Sum();
    disk.sorted().headMap(firstDerivedKey()).forEach(sum::add);
    assertThat(sum.matches(StoredState.head(disk, rig.groupId).orElseThrow())).isTrue();
  }

  @Test
  void onlyTheHolderOfAnAttemptWritesItsLog() {
    found(RulesVersion.NEWEST);
    grant("ann", "j");
    rig.given("owner", "schedule_job job_id=waiting kind=other");

    for (String other : List.of("bob", "owner", "stranger")) write(other, "j", 1, 0, "not mine");
    write("ann", "j", 2, 0, "a later attempt");
    write("ann", "waiting", 0, 0, "never granted");
    take("ann", List.of(piece("j", 1, 0, "x").toBuilder().setJobId("unknown").build()));

    assertThat(logKeys()).isZero();
    assertThat(meters.counter("muster.log.writes", "outcome", "refused").count()).isEqualTo(6);
    write("ann", "j", 1, 0, "mine");
    write("bob", "j", 1, 4, ", and bob's");
    assertThat(text("j")).isEqualTo("1:mine");
    assertThat(read("j", "").getAttempts(0).getWriter()).isEqualTo(rig.names.did("ann"));
  }

  @Test
  void aFormerHolderFinishesItsOwnLog_untilItIsRemovedOrTheJobIsLongOver() {
    found(RulesVersion.NEWEST);
    grant("ann", "j");
    write("ann", "j", 1, 0, "a");
    rig.given("ann", "yield_work job_id=j attempt=1");
    claim("bob");
    rig.given("owner", "cancel_job job_id=j");

    write("bob", "j", 2, 0, "stopped");
    write("ann", "j", 1, 1, "b");
    write("ann", "j", 2, 7, " by ann");
    rig.given("owner", "remove_member member=@ann");
    write("ann", "j", 1, 2, "c");
    rig.jump(61_000);
    write("bob", "j", 2, 7, " long ago");

    assertThat(text("j")).isEqualTo("1:ab2:stopped");
  }

  @Test
  void repeatsAddNothing_andAGapIsMarked() {
    found(RulesVersion.NEWEST);
    grant("ann", "j");

    write("ann", "j", 1, 0, "abc");
    write("ann", "j", 1, 0, "XYZ");
    write("ann", "j", 1, 1, "bcde");
    write("ann", "j", 1, 9, "j");

    assertThat(text("j")).isEqualTo("1:abcde[4]j");
  }

  @Test
  void ofALongLogTheStartAndTheEndAreKept_andACursorGivesEachByteOnce() {
    found(RulesVersion.NEWEST);
    grant("ann", "j");
    Random random = new Random(18);
    StringBuilder all = new StringBuilder();
    StringBuilder followed = new StringBuilder();
    String cursor = "";

    while (all.length() < 600_000) {
      String more = ("<" + all.length() + ">").repeat(1 + random.nextInt(1 << random.nextInt(11)));
      write("ann", "j", 1, all.length(), more);
      all.append(more);
      JobLog news = read("j", cursor);
      followed.append(text(news).substring("1:".length()));
      cursor = news.getCursor();
    }

    assertThat(followed.toString()).isEqualTo(all.toString());
    assertThat(read("j", cursor).getAttemptsList()).isEmpty();
    String[] kept = text("j").substring("1:".length()).split("[\\[\\]]", -1);
    assertThat(kept).hasSize(3);
    assertThat(all).startsWith(kept[0]).endsWith(kept[2]);
    assertThat(kept[0].length()).isGreaterThan(30_000);
    assertThat(kept[0].length() + kept[2].length()).isBetween(220_000, 256 << 10);
    assertThat(kept[0].length() + Integer.parseInt(kept[1]) + kept[2].length())
        .isEqualTo(all.length());
    assertThatIllegalArgumentException().isThrownBy(() -> read("j", "1.2"));
  }

  @Test
  void tinyWritesTakeNoMoreRoomThanLargeOnes() {
    found(RulesVersion.NEWEST);
    grant("ann", "j");

    for (int batch = 0; batch < 10; batch++) {
      int from = batch * 1_000;
      take(
          "ann", IntStream.range(from, from + 1_000).mapToObj(i -> piece("j", 1, i, "x")).toList());
    }

    assertThat(read("j", "").getAttempts(0).getChunksCount()).isBetween(7_000, 8_192);
    assertThat(logKeys()).isLessThan(70);
  }

  @Test
  void aJobKeepsItsLastEightAttempts() {
    found(RulesVersion.NEWEST);
    rig.given("owner", "schedule_job job_id=j kind=k");
    for (int attempt = 1; attempt <= 10; attempt++) {
      claim("ann");
      write("ann", "j", attempt, 0, ".");
      rig.given("ann", "yield_work job_id=j attempt=" + attempt);
    }
    write("ann", "j", 1, 0, "again");

    assertThat(text("j")).isEqualTo("3:.4:.5:.6:.7:.8:.9:.10:.");
    assertThat(read("j", "").getAttemptsCut()).isEqualTo(2);
  }

  @Test
  void aMemberAndItsGuestsPushOutOnlyTheirOwnOldestLogs() {
    found(RulesVersion.NEWEST);
    rig.token("lent", "ann", "guest", "all", 3_600_000, "");
    rig.given("guest", "join tokens=$lent");
    grant("bob", "bobs");
    write("bob", "bobs", 1, 0, "kept");
    grant("ann", "slow");
    grant("ann", "old");
    write("ann", "old", 1, 0, "first");

    for (int job = 0; job < 20; job++) {
      rig.jump(1);
      write("ann", "slow", 1, job, ".");
      grant("guest", "j" + job);
      for (int i = 0; i < 15; i++) write("guest", "j" + job, 1, (long) i * FULL.length(), FULL);
    }

    assertThat(text("bobs")).isEqualTo("1:kept");
    assertThat(text("slow")).isEqualTo("1:" + ".".repeat(20));
    assertThat(text("old")).isEqualTo("1:[5]");
    assertThat(text("j19")).hasSize(2 + 15 * FULL.length());
    store.flush();
    assertThat(
            disk.sorted().tailMap(firstDerivedKey()).values().stream()
                .mapToInt(it -> it.length)
                .sum())
        .isBetween(SHARE * 3 / 4, SHARE);
  }

  @Test
  void aLogGoesWithItsJob_andNoWriteForThatJobReachesALaterOneOfItsId() {
    found(RulesVersion.NEWEST);
    grant("ann", "j");
    LogWrite first = piece("j", 1, 0, FULL);
    take("ann", List.of(first, piece("j", 1, FULL.length(), FULL)));
    rig.given("ann", "complete_job job_id=j attempt=1");

    rig.pass(300_000);

    assertThat(logKeys()).as("the group's mark alone").isEqualTo(1);
    grant("ann", "j");
    take("ann", List.of(first));
    assertThat(text("j")).isEmpty();
  }

  @Test
  void logsThatAnOlderReleaseLeftBehindAreNotShown_andAreRemoved() {
    found(RulesVersion.V1);
    for (String id : List.of("reused", "gone")) {
      grant("ann", id);
      write("ann", id, 1, 0, "old");
      rig.given("ann", "complete_job attempt=1 job_id=" + id);
    }
    String cursor = read("reused", "").getCursor();
    runsAnOlderRelease = true;
    rig.pass(300_000);
    grant("bob", "reused");
    runsAnOlderRelease = false;

    assertThat(text("reused")).isEmpty();
    write("ann", "reused", 1, 3, "er");
    write("bob", "reused", 1, 0, "new");
    assertThat(text(read("reused", cursor))).isEqualTo("1:new");
    rig.given("bob", "complete_job attempt=1 job_id=reused");
    rig.pass(300_000);
    assertThat(logKeys()).isEqualTo(1);
  }

  @Test
  void aDamagedLogStopsNothingElse() {
    found(RulesVersion.NEWEST);
    grant("ann", "j");
    grant("ann", "other");
    store.put(Table.JOB_LOGS.key(StoredState.prefix(rig.groupId), Tuple.of("j")), new byte[] {-1});

    write("ann", "j", 1, 0, "lost");
    write("ann", "other", 1, 0, "kept");

    assertThat(text("other")).isEqualTo("1:kept");
  }

  private void found(RulesVersion version) {
    rig =
        new Rig(store, version).found("settings.job_retention_ms=120s").admit("all", "ann", "bob");
    rig.listen(
        step -> {
          if (!runsAnOlderRelease) keeper.stepped(rig.groupId, step);
        });
  }

  private void grant(String worker, String jobId) {
    rig.given("owner", "schedule_job kind=k job_id=" + jobId);
    claim(worker);
  }

  private void claim(String worker) {
    rig.given(worker, "claim_next kinds=k count=1 lease_duration_ms=3000s");
  }

  private void write(String writer, String jobId, int attempt, long offset, String text) {
    take(writer, List.of(piece(jobId, attempt, offset, text)));
  }

  private void take(String writer, List<LogWrite> writes) {
    // The keeper is handed batches whose signature has been checked.
    SignedOp unchecked = SignedOp.getDefaultInstance();
    keeper.take(
        new VerifiedLogBatch(rig.names.did(writer), rig.groupId, writes, unchecked), rig.nowMs());
  }

  private LogWrite piece(String jobId, int attempt, long offset, String text) {
    return LogWrite.newBuilder()
        .setJobId(jobId)
        .setJobCreatedAtMs(rig.view().jobRow(jobId).orElseThrow().getCreatedAtMs())
        .setAttempt(attempt)
        .setOffset(offset)
        .setData(ByteString.copyFromUtf8(text))
        .build();
  }

  private JobLog read(String jobId, String cursor) {
    return new LogReading(rig.view().jobRow(jobId).orElseThrow(), cursor).from(store, rig.groupId);
  }

  private String text(String jobId) {
    return text(read(jobId, ""));
  }

  /** Spells each attempt as its number and its text, with the size of each cut in brackets. */
  private static String text(JobLog log) {
    StringBuilder text = new StringBuilder();
    for (AttemptLog attempt : log.getAttemptsList()) {
      text.append(attempt.getAttempt()).append(':');
      for (LogChunk chunk : attempt.getChunksList()) {
        if (chunk.getCutBytes() > 0) text.append('[').append(chunk.getCutBytes()).append(']');
        text.append(chunk.getData().toStringUtf8());
      }
    }
    return text.toString();
  }

  private int logKeys() {
    store.flush();
    return disk.sorted().tailMap(firstDerivedKey()).size();
  }

  private byte[] firstDerivedKey() {
    return Tuple.concat(StoredState.prefix(rig.groupId), Tuple.PAST);
  }
}
