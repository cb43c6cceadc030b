package io.muster.system.fuzz;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.ops.internal.statement.ReadTokens;
import io.muster.proto.Delegation;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.group.HeldKinds;
import io.muster.rules.internal.rig.Rig;
import io.muster.rules.internal.ucan.BadTokenException;
import io.muster.rules.internal.ucan.DelegationTokens;
import java.util.Base64;
import java.util.List;

/** Tokens as text, and any claims that a delegate could sign. None may widen its proof. */
final class TokenTarget implements Target {
  private static final Base64.Encoder BASE64 = Base64.getUrlEncoder().withoutPadding();

  private final Rig rig = new Rig(new MemoryStore());
  private final String proof;
  private final String token;

  TokenTarget() {
    rig.token("proof", "owner", "alice", "claim:gpu.,read", 60_000, "");
    rig.token("leaf", "alice", "bob", "claim:gpu.a|gpu.b,read:x", 30_000, "proof");
    token = rig.names.chain("leaf").get(0);
    proof = rig.names.chain("leaf").get(1);
  }

  @Override
  public List<byte[]> seeds() {
    byte[] claims = Base64.getUrlDecoder().decode(token.split("\\.", 3)[1]);
    String readToken = ReadTokens.issue(rig.names.key("bob"), rig.groupId, 1);
    return List.of(token.getBytes(UTF_8), claims, readToken.getBytes(UTF_8));
  }

  @Override
  public boolean accepts(byte[] input) {
    String text = new String(input, UTF_8);
    if (ReadTokens.verify(text).isPresent()) return true;
    if (isDelegation(text)) {
      assertThat(text).isEqualTo(token);
      return true;
    }
    String signed = token.split("\\.", 2)[0] + "." + BASE64.encodeToString(input);
    byte[] signature = rig.names.key("alice").sign(signed.getBytes(US_ASCII));
    return isDelegation(signed + "." + BASE64.encodeToString(signature));
  }

  private boolean isDelegation(String leafToken) {
    try {
      List<Delegation> chain = DelegationTokens.read(List.of(leafToken, proof), rig.groupId);
      Delegation leaf = chain.get(0);
      Delegation above = chain.get(1);
      assertThat(new HeldKinds(above.getCapabilitiesList()).covers(leaf.getCapabilitiesList()))
          .isTrue();
      assertThat(leaf.getNotBeforeMs()).isGreaterThanOrEqualTo(above.getNotBeforeMs());
      assertThat(leaf.getExpiresMs()).isLessThanOrEqualTo(above.getExpiresMs());
      return true;
    } catch (BadTokenException e) {
      return false;
    }
  }
}
