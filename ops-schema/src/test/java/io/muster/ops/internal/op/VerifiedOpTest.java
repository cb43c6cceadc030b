package io.muster.ops.internal.op;

import static io.muster.proto.RejectedRecord.Fault.FORGED;
import static io.muster.proto.RejectedRecord.Fault.OVERSIZED;
import static io.muster.proto.RejectedRecord.Fault.UNREADABLE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.google.protobuf.ByteString;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.crypto.Domain;
import io.muster.ops.internal.kafka.Framing;
import io.muster.proto.Action;
import io.muster.proto.Noop;
import io.muster.proto.Op;
import io.muster.proto.RejectedRecord;
import io.muster.proto.SignedOp;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class VerifiedOpTest {
  private static final String TYPE_NAME = "0a0a085369676e65644f70";
  private static final SigningKey KEY = SigningKey.fromSeed(new byte[32]);

  private final VerifiedOp op = VerifiedOp.sign(KEY, draft(1_000));

  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "plain, ''",
    "Apicurio 3, 0000000007" + TYPE_NAME,
    "Apicurio 3 with headers, " + TYPE_NAME,
    "Apicurio 2, 000000000000000007" + TYPE_NAME,
    "Apicurio 2 with an id that reads like a length, 00000000000a0a0807" + TYPE_NAME,
    "Confluent, 000000000700",
    "Confluent with its index spelled out, 00000000070200"
  })
  void readsEveryFraming(String writer, String prefix) throws UnusableRecordException {
    byte[] record = ByteString.fromHex(prefix).concat(op.signed().toByteString()).toByteArray();

    assertThat(VerifiedOp.read(record)).as(writer).isEqualTo(op);
    assertThat(Framing.strip(record)).isEqualTo(op.signed().toByteArray());
  }

  @Test
  void noTruncationAndNoFlippedBitLeavesAUsableOp() {
    byte[] record = op.signed().toByteArray();
    for (int at = 0; at < record.length; at++) {
      assertThat(faultOf(Arrays.copyOf(record, at))).isIn(UNREADABLE, FORGED);
      byte[] flipped = record.clone();
      flipped[at] = (byte) (flipped[at] ^ (1 << (at % 8)));
      assertThat(faultOf(flipped)).isIn(UNREADABLE, FORGED);
    }
  }

  @Test
  void namesTheFaultOfEachUnusableRecord() {
    Op asAnother = op.op().toBuilder().setAuthor(SigningKey.generate().publicKey()).build();
    Op.Builder large = draft(1).setNonce(ByteString.copyFrom(new byte[VerifiedOp.MAX_BYTES]));

    assertThat(faultOf(null)).isEqualTo(UNREADABLE);
    assertThat(faultOf(signed(Domain.OP, asAnother.toByteString()))).isEqualTo(FORGED);
    assertThat(faultOf(VerifiedOp.sign(KEY, large).signed().toByteArray())).isEqualTo(OVERSIZED);
    assertThat(faultOf(VerifiedOp.sign(KEY, draft(1).setGroupId("x")).signed().toByteArray()))
        .isEqualTo(UNREADABLE);
  }

  @ParameterizedTest
  @EnumSource(value = Domain.class, mode = EnumSource.Mode.EXCLUDE, names = "OP")
  void aSignatureMadeForAnotherPurposeSignsNoOp(Domain domain) {
    assertThat(faultOf(signed(domain, op.signed().getOp()))).isEqualTo(FORGED);
  }

  @Test
  void theSignatureAndIdCoverTheBytesAsSent() throws UnusableRecordException {
    ByteString withUnknownField = ByteString.fromHex("f80701").concat(op.signed().getOp());

    VerifiedOp read = VerifiedOp.read(signed(Domain.OP, withUnknownField));

    assertThat(read.op()).isEqualTo(op.op());
    assertThat(read.signed().getOp()).isEqualTo(withUnknownField);
    assertThat(read.id()).isNotEqualTo(op.id());
  }

  @Test
  void idsSortByTime() {
    List<Long> times = List.of(0L, 9L, 255L, 256L, 1_800_000_000_000L);

    assertThat(times.stream().map(wallMs -> VerifiedOp.sign(KEY, draft(wallMs)).id()))
        .isSorted()
        .allMatch(OpIds::isValid)
        .map(OpIds::wallMs)
        .isEqualTo(times);
  }

  private static Op.Builder draft(long wallMs) {
    return Op.newBuilder()
        .setGroupId(GroupIds.of(KEY.did(), "test"))
        .setHlc(HybridClock.reading(wallMs, 0))
        .addActions(Action.newBuilder().setNoop(Noop.getDefaultInstance()));
  }

  private static byte[] signed(Domain domain, ByteString body) {
    return SignedOp.newBuilder()
        .setOp(body)
        .setSignature(domain.sign(KEY, body))
        .build()
        .toByteArray();
  }

  private static RejectedRecord.Fault faultOf(byte[] record) {
    return catchThrowableOfType(UnusableRecordException.class, () -> VerifiedOp.read(record))
        .fault();
  }
}
