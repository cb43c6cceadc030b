package io.muster.client.internal.offline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Op;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OutboxFileTest {
  private static final SigningKey KEY = SigningKey.fromSeed(new byte[32]);
  private static final OutboxFile.Capacity ROOMY = new OutboxFile.Capacity(10_000, 1 << 26);

  @TempDir Path folder;

  @Test
  void keepsOrderAcrossReopeningAndForgetsOnlyWhatWasRemoved() throws IOException {
    OutboxFile outbox = new OutboxFile(folder);
    assertThat(outbox.add(List.of(op(3), op(1), op(2), op(1)), ROOMY)).isEqualTo(3);
    assertThat(outbox.add(List.of(op(2)), ROOMY)).isZero();
    assertThat(outbox.remove(List.of(op(1).id()))).isEqualTo(2);

    assertThat(new OutboxFile(folder).ops()).containsExactly(op(3), op(2));
  }

  @Test
  void aFullOutboxTakesNoneOfABatchAndDropsNothing() throws IOException {
    OutboxFile outbox = new OutboxFile(folder);
    outbox.add(List.of(op(1)), ROOMY);
    long oneOp = op(1).signed().getSerializedSize();

    assertThat(outbox.add(List.of(op(2), op(3)), new OutboxFile.Capacity(2, 1 << 20)))
        .isEqualTo(-1);
    assertThat(outbox.add(List.of(op(2)), new OutboxFile.Capacity(9, 2 * oneOp - 1))).isEqualTo(-1);
    assertThat(outbox.add(List.of(op(2)), new OutboxFile.Capacity(2, 2 * oneOp))).isEqualTo(1);
    assertThat(new OutboxFile(folder).ops()).containsExactly(op(1), op(2));
  }

  @Test
  void aWriteCutAtAnyByteLosesOnlyTheOpThatWasNeverConfirmed() throws IOException {
    new OutboxFile(folder).add(List.of(op(1)), ROOMY);
    int confirmed = (int) Files.size(file());
    new OutboxFile(folder).add(List.of(op(2)), ROOMY);
    byte[] whole = Files.readAllBytes(file());

    for (int length = confirmed; length < whole.length; length++) {
      Files.write(file(), Arrays.copyOf(whole, length));
      new OutboxFile(folder).add(List.of(op(3)), ROOMY);
      assertThat(new OutboxFile(folder).ops())
          .as("cut at %s", length)
          .containsExactly(op(1), op(3));
    }
    Files.write(file(), Arrays.copyOf(whole, whole.length + 4096));
    assertThat(new OutboxFile(folder).ops()).containsExactly(op(1), op(2));
  }

  @Test
  void aFlippedByteIsToldOnceAndCostsOnlyItsOwnOp() throws IOException {
    new OutboxFile(folder).add(List.of(op(1)), ROOMY);
    int start = (int) Files.size(file());
    new OutboxFile(folder).add(List.of(op(2)), ROOMY);
    int end = (int) Files.size(file());
    new OutboxFile(folder).add(List.of(op(3)), ROOMY);
    byte[] whole = Files.readAllBytes(file());

    for (int at : new int[] {start, start + 2, start + 4, start + 7, start + 40, end - 1}) {
      byte[] damaged = whole.clone();
      damaged[at] ^= 0x40;
      Files.write(file(), damaged);
      OutboxFile outbox = new OutboxFile(folder);

      assertThatThrownBy(outbox::ops).hasMessageContainingAll("damaged", "other 2 ops are kept");
      assertThat(outbox.ops()).as("byte %s", at).containsExactly(op(1), op(3));
    }
    assertThat(folder).isDirectoryContaining("glob:**.damaged");
  }

  @Test
  void leavesAFileOfALaterFormatAlone() throws IOException {
    Files.writeString(file(), "muster.outbox.v2\nwho knows");

    assertThatThrownBy(new OutboxFile(folder)::ops).hasMessageContaining("upgrade Muster");
    assertThat(file()).hasContent("muster.outbox.v2\nwho knows");
  }

  @Test
  void twoUsersOfOneFolderSeeEachOthersChangesAcrossRewrites() throws IOException {
    OutboxFile writer = new OutboxFile(folder);
    OutboxFile sender = new OutboxFile(folder);
    List<VerifiedOp> many = IntStream.range(0, 1000).mapToObj(OutboxFileTest::op).toList();
    writer.add(many, ROOMY);
    long before = Files.size(file());

    sender.remove(many.subList(1, 1000).stream().map(VerifiedOp::id).toList());
    writer.add(List.of(op(1000)), ROOMY);

    assertThat(Files.size(file())).isLessThan(before / 100);
    assertThat(sender.ops()).containsExactly(op(0), op(1000));
  }

  private Path file() {
    return folder.resolve("outbox");
  }

  private static VerifiedOp op(int number) {
    Op.Builder op = Op.newBuilder().setGroupId("ab".repeat(16));
    return VerifiedOp.sign(KEY, op.setHlc(HybridClock.reading(1_000_000 + number, 0)));
  }
}
