package io.muster.audit.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.muster.audit.internal.file.AuditWriter.Rolling;
import io.muster.audit.internal.replay.Verifier;
import io.muster.audit.internal.store.DiskStore;
import io.muster.audit.internal.store.SpillingStore;
import io.muster.ops.internal.text.Hex;
import io.muster.rules.internal.MemoryStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StoresTest {
  @TempDir private Path path;

  @Test
  void aSpillingStoreAnswersAsOneInMemoryDoesAndLeavesNoFile() throws Exception {
    Random random = new Random(6);
    MemoryStore model = new MemoryStore();
    try (SpillingStore store = new SpillingStore(path, 10_000)) {
      for (int i = 0; i < 20_000; i++) {
        byte[] key = {(byte) random.nextInt(256), (byte) random.nextInt(4)};
        assertThat(store.get(key)).isEqualTo(model.get(key));
        if (random.nextInt(3) == 0) {
          store.delete(key);
          model.delete(key);
        } else {
          byte[] value = new byte[random.nextInt(40)];
          random.nextBytes(value);
          store.put(key, value);
          model.put(key, value);
        }
      }
      assertThat(path).isNotEmptyDirectory();
    }
    assertThat(path).isEmptyDirectory();
  }

  @Test
  void aLogWhoseStateOutgrowsTheBudgetVerifies() throws Exception {
    SampleLog ledger = new SampleLog();
    for (int i = 0; i < 200; i++) {
      ledger.send(
          SampleLog.OWNER, SampleLog.schedule("j" + i, ByteString.copyFromUtf8("payload " + i)));
    }
    ledger.send(SampleLog.OWNER, SampleLog.claim(200));
    for (int i = 0; i < 200; i++) ledger.send(SampleLog.OWNER, SampleLog.complete("j" + i, 1));
    ledger.export(path, Rolling.BY_SIZE);

    Path scratch = Files.createDirectory(path.resolve("scratch"));
    try (SpillingStore store = new SpillingStore(scratch, 10_000)) {
      Verifier verifier = new Verifier(new Folder(path).log(), store, SampleLog.expecting(null));
      assertThat(verifier.run(entry -> {}).getRootHash())
          .isEqualTo(Hex.of(ledger.checkpoint().getRootHash()));
      assertThat(scratch).isNotEmptyDirectory();
    }
  }

  @Test
  void aDiskStoreKeepsWhatWasCommittedAndNothingElse() throws Exception {
    Path file = path.resolve("state.db");
    try (DiskStore store = DiskStore.open(file)) {
      for (String key : List.of("01ff", "0100", "0200", "00"))
        store.put(Hex.parse(key), new byte[1]);
      store.commit();
      store.delete(Hex.parse("0100"));
      store.rollback();
      store.commit();
      for (int i = 0; i < 300; i++) store.put(new byte[] {1, 7, (byte) i}, new byte[200_000]);
      assertThat(store.wantsCommit()).isTrue();
      assertThatThrownBy(() -> DiskStore.open(file)).hasMessageContaining("is in use");
    }
    List<String> keys = new ArrayList<>();
    try (DiskStore store = DiskStore.open(file)) {
      store.forEach(new byte[] {1}, (key, value) -> keys.add(Hex.of(key)));
    }
    assertThat(keys).containsExactly("0100", "01ff");
  }
}
