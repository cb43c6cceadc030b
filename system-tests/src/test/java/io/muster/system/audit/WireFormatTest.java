package io.muster.system.audit;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.statement.ReadTokens;
import io.muster.ops.internal.statement.VerifiedLogBatch;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.LogWrite;
import io.muster.proto.Op;
import io.muster.serdes.RowKey;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Holds the wire-format page to what the code does. */
class WireFormatTest {
  private final WirePage page;

  WireFormatTest() throws IOException {
    page = WirePage.read();
  }

  @Test
  void theVectorsFollowFromTheSeed() {
    SigningKey key = SigningKey.fromSeed(Hex.parse(page.vector("seed")));
    String groupId = GroupIds.of(key.did(), "default");
    Op.Builder draft =
        Op.newBuilder()
            .setGroupId(groupId)
            .setHlc(HybridClock.reading(1_700_000_000_000L, 1))
            .setNonce(ByteString.fromHex("0102030405060708"));
    draft
        .addActionsBuilder()
        .getScheduleJobBuilder()
        .setJobId("j-1")
        .setKind("echo")
        .setPayload(ByteString.copyFromUtf8("hello"));
    VerifiedOp op = VerifiedOp.sign(key, draft);

    assertThat(page.vector("public_key")).isEqualTo(Hex.of(key.publicKey()));
    assertThat(page.vector("did")).isEqualTo(key.did());
    assertThat(page.vector("group_id")).isEqualTo(groupId);
    assertThat(page.vector("key_hash"))
        .asInt()
        .isEqualTo(new RowKey(groupId, "").partition(Integer.MAX_VALUE));
    assertThat(page.vector("op")).isEqualTo(Hex.of(op.signed().getOp()));
    assertThat(page.vector("signature")).isEqualTo(Hex.of(op.signed().getSignature()));
    assertThat(page.vector("op_id")).isEqualTo(op.id());
    assertThat(page.vector("record")).isEqualTo(Hex.of(op.signed().toByteArray()));
    LogWrite write =
        LogWrite.newBuilder()
            .setJobId("j-1")
            .setJobCreatedAtMs(1_700_000_000_000L)
            .setAttempt(1)
            .setData(ByteString.copyFromUtf8("hello\n"))
            .build();
    assertThat(page.vector("log_record"))
        .isEqualTo(
            Hex.of(VerifiedLogBatch.sign(key, groupId, List.of(write)).signed().toByteArray()));
    assertThat(page.vector("read_token"))
        .isEqualTo(ReadTokens.issue(key, groupId, 1_700_000_060_000L));
  }

  @Test
  void theRecordIsReadUnderEveryFramingOnThePage() throws Exception {
    assertThat(page.framings()).hasSize(5);
    for (ByteString prefix : page.framings()) {
      byte[] value = prefix.concat(ByteString.fromHex(page.vector("record"))).toByteArray();
      assertThat(VerifiedOp.read(value).id()).isEqualTo(page.vector("op_id"));
    }
  }
}
