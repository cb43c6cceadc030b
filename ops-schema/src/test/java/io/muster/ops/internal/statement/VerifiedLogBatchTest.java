package io.muster.ops.internal.statement;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.crypto.Domain;
import io.muster.ops.internal.op.UnusableRecordException;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.LogWrite;
import io.muster.proto.RejectedRecord.Fault;
import io.muster.proto.SignedOp;
import java.util.Collections;
import java.util.List;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

class VerifiedLogBatchTest {
  private static final SigningKey KEY = SigningKey.generate();
  private static final String GROUP = GroupIds.of(KEY.did(), "default");
  private static final LogWrite WRITE =
      LogWrite.newBuilder()
          .setJobId("j")
          .setAttempt(1)
          .setData(ByteString.copyFromUtf8("x"))
          .build();

  @Test
  void isReadBackAsItWasSigned_andNeverAsAnOp() throws UnusableRecordException {
    VerifiedLogBatch batch = VerifiedLogBatch.sign(KEY, GROUP, List.of(WRITE));

    assertThat(VerifiedLogBatch.read(batch.signed().toByteArray())).isEqualTo(batch);
    assertFault(Fault.UNREADABLE, () -> VerifiedOp.read(batch.signed().toByteArray()));
  }

  @Test
  void aSignatureForAnOpOrByAnotherKeyIsForged() {
    SignedOp signed = VerifiedLogBatch.sign(KEY, GROUP, List.of(WRITE)).signed();

    for (ByteString signature :
        List.of(
            Domain.OP.sign(KEY, signed.getOp()),
            Domain.LOG.sign(SigningKey.generate(), signed.getOp()))) {
      byte[] value = signed.toBuilder().setSignature(signature).build().toByteArray();
      assertFault(Fault.FORGED, () -> VerifiedLogBatch.read(value));
    }
  }

  @Test
  void whatIsMalformedOrTooLargeIsRefused() {
    ByteString most = ByteString.copyFrom(new byte[VerifiedLogBatch.WRITE_BYTES]);

    assertFault(Fault.UNREADABLE, () -> VerifiedLogBatch.read(null));
    assertFault(Fault.UNREADABLE, () -> VerifiedLogBatch.read(new byte[] {-1}));
    assertFault(Fault.UNREADABLE, reading(0, WRITE.toBuilder()));
    assertFault(Fault.UNREADABLE, reading(1, WRITE.toBuilder().clearData()));
    assertFault(Fault.UNREADABLE, reading(1, WRITE.toBuilder().setOffset(-1)));
    assertFault(Fault.UNREADABLE, reading(1, WRITE.toBuilder().setOffset(Long.MAX_VALUE)));
    assertFault(Fault.UNREADABLE, reading(1, WRITE.toBuilder().setJobId("j".repeat(256))));
    assertFault(Fault.OVERSIZED, reading(1_001, WRITE.toBuilder()));
    assertFault(
        Fault.OVERSIZED, reading(1, WRITE.toBuilder().setData(most.concat(WRITE.getData()))));
    assertFault(Fault.OVERSIZED, reading(60, WRITE.toBuilder().setData(most)));
  }

  private static ThrowingCallable reading(int count, LogWrite.Builder write) {
    List<LogWrite> writes = Collections.nCopies(count, write.build());
    return () ->
        VerifiedLogBatch.read(VerifiedLogBatch.sign(KEY, GROUP, writes).signed().toByteArray());
  }

  private static void assertFault(Fault fault, ThrowingCallable read) {
    assertThatThrownBy(read)
        .isInstanceOfSatisfying(
            UnusableRecordException.class, e -> assertThat(e.fault()).isEqualTo(fault));
  }
}
