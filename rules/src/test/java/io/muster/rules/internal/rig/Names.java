package io.muster.rules.internal.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.ops.SigningKey;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.rules.internal.ucan.DelegationTokens;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** Gives keys, ops and tokens the short names by which tests speak of them. */
public final class Names {
  private static final Pattern LONG_NAME = Pattern.compile("did:key:\\w+|bafk\\w+|[0-9a-f]{80}");

  private final Map<String, SigningKey> keys = new HashMap<>();
  private final Map<String, List<String>> chains = new HashMap<>();
  private final Map<String, String> shortNames = new HashMap<>();

  /** Returns the key of that name, which is the same in every run. */
  public SigningKey key(String name) {
    return keys.computeIfAbsent(
        name,
        unused -> {
          SigningKey key = SigningKey.fromSeed(Sha256.of(name.getBytes(UTF_8)));
          shortNames.put(key.did(), name);
          return key;
        });
  }

  public String did(String name) {
    return key(name).did();
  }

  public void nameOp(String name, VerifiedOp op) {
    shortNames.put(op.id(), name);
  }

  public void nameChain(String name, List<String> tokens) {
    chains.put(name, tokens);
    shortNames.put(DelegationTokens.id(tokens.get(0)), name);
  }

  public List<String> chain(String name) {
    return chains.getOrDefault(name, List.of(name));
  }

  /** Returns the text with short names in place of dids, op ids and delegation ids. */
  public String shorten(String text) {
    return LONG_NAME.matcher(text).replaceAll(it -> shortNames.getOrDefault(it.group(), "?"));
  }
}
