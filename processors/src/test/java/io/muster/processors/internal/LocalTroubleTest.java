package io.muster.processors.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.SignedOp;
import java.io.IOException;
import java.security.NoSuchAlgorithmException;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.errors.ProcessorStateException;
import org.apache.kafka.streams.state.internals.InMemoryKeyValueStore;
import org.junit.jupiter.api.Test;

class LocalTroubleTest {
  @Test
  void aLackOfMemoryOrDiskIsLocal_howeverItIsWrapped() {
    // This is how the JDK reports a digest that it had no memory to make.
    var memory = new NoSuchAlgorithmException(new OutOfMemoryError());
    var disk = new ProcessorStateException(new IOException("No space left on device"));

    assertThat(LocalTrouble.caused(new IllegalStateException(memory))).isTrue();
    assertThat(LocalTrouble.caused(new IllegalStateException(disk))).isTrue();
    assertThat(LocalTrouble.caused(disk)).isTrue();
  }

  @Test
  void soIsWhateverAReadOfTheStoreThrows() {
    var broken =
        new InMemoryKeyValueStore(RulesStore.NAME) {
          @Override
          public synchronized byte[] get(Bytes key) {
            throw new IllegalStateException("the cache could not make room");
          }
        };

    assertThat(catchThrowable(() -> new RulesStore(broken).get(new byte[1])))
        .matches(LocalTrouble::caused);
  }

  @Test
  void aFaultThatFollowsFromTheBytesIsNot() {
    Throwable fault = catchThrowable(() -> VerifiedOp.trusted(SignedOp.getDefaultInstance()));

    assertThat(fault).isInstanceOf(IllegalStateException.class);
    assertThat(LocalTrouble.caused(fault)).isFalse();
  }
}
