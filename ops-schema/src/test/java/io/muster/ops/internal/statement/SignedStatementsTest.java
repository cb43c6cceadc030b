package io.muster.ops.internal.statement;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.proto.Checkpoint;
import io.muster.proto.ReadToken;
import io.muster.proto.SignedCheckpoint;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Read tokens and checkpoints say only what their signers signed. */
class SignedStatementsTest {
  private final SigningKey key = SigningKey.generate();
  private final String groupId = GroupIds.of(key.did(), "test");

  @Test
  void aReadTokenNamesItsReaderGroupAndExpiry() {
    ReadToken token = ReadTokens.verify(ReadTokens.issue(key, groupId, 5_000)).orElseThrow();

    assertThat(token.getReader()).isEqualTo(key.publicKey());
    assertThat(token.getGroupId()).isEqualTo(groupId);
    assertThat(token.getExpiresMs()).isEqualTo(5_000);
  }

  @Test
  void aReadTokenCannotBeExtendedOrCut() {
    String[] token = ReadTokens.issue(key, groupId, 5_000).split("\\.", 2);
    String[] later = ReadTokens.issue(key, groupId, 9_000).split("\\.", 2);

    assertThat(List.of(later[0] + "." + token[1], token[0], token[0] + ".", ".", "", "a b.c"))
        .allSatisfy(text -> assertThat(ReadTokens.verify(text)).isEmpty());
  }

  @Test
  void aCheckpointVerifiesOnlyAsItWasSigned() {
    Checkpoint checkpoint = Checkpoint.newBuilder().setGroupId(groupId).setSequence(7).build();
    SignedCheckpoint signed = Checkpoints.sign(key, checkpoint);
    ByteString other = checkpoint.toBuilder().setSequence(8).build().toByteString();
    ByteString stranger = SigningKey.generate().publicKey();

    assertThat(Checkpoints.verify(signed)).contains(checkpoint);
    assertThat(Checkpoints.verify(signed.toBuilder().setCheckpoint(other).build())).isEmpty();
    assertThat(Checkpoints.verify(signed.toBuilder().setSigner(stranger).build())).isEmpty();
  }
}
