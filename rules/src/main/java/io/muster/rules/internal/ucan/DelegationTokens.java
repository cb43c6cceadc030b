package io.muster.rules.internal.ucan;

import static io.muster.rules.internal.ucan.BadTokenException.Fault.INCORRECT_PROOFS;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.muster.ops.SigningKey;
import io.muster.proto.Capability;
import io.muster.proto.Delegation;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.refusal.Refusal;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Issues and reads the tokens that delegate capabilities in a group. */
public final class DelegationTokens {
  /** The most tokens in one chain. */
  private static final int MAX_DEPTH = 8;

  private DelegationTokens() {}

  /**
   * Returns a token. Its times are rounded down to whole seconds, and kept within its parent's.
   *
   * @param parentToken the one token, given to {@code issuer}, that this one narrows
   * @throws IllegalArgumentException if the parent is not a token
   */
  public static String issue(
      SigningKey issuer,
      String groupId,
      String audienceDid,
      List<Capability> capabilities,
      long notBeforeMs,
      long expiresMs,
      @Nullable String parentToken) {
    Ucan parent = parentToken == null ? null : parseParent(parentToken);
    ObjectNode claims = JsonNodeFactory.instance.objectNode();
    claims.put("aud", audienceDid);
    claims.set("cap", new GroupGrants(groupId, RulesVersion.NEWEST).write(capabilities));
    claims.put("exp", Math.min(expiresMs / 1000, parent == null ? Ucan.NEVER : parent.expires()));
    claims.put("iss", issuer.did());
    claims.put("nbf", Math.max(notBeforeMs / 1000, parent == null ? 0 : parent.notBefore()));
    // A token issued anew within the second of a revoked one must not be that same token.
    claims.put("nnc", Long.toString(expiresMs, Character.MAX_RADIX));
    if (parent != null) claims.putArray("prf").add(id(parent.token()));
    claims.put("ucv", Ucan.VERSION);
    return Jwt.sign(issuer, claims.toString());
  }

  /** Returns a token's CID, which is the id of its delegation. */
  public static String id(String token) {
    return Cid.sha256(token);
  }

  /** Reads a chain as the newest version of the rules does. */
  public static List<Delegation> read(List<String> tokens, String groupId)
      throws BadTokenException {
    return read(tokens, groupId, RulesVersion.NEWEST);
  }

  /**
   * Checks a chain, leaf first, and returns its delegations in the same order. Whether the time is
   * right, and whether the root issuer holds what it passes on, is left to the caller.
   */
  public static List<Delegation> read(List<String> tokens, String groupId, RulesVersion version)
      throws BadTokenException {
    if (tokens.isEmpty() || tokens.size() > MAX_DEPTH) {
      throw new BadTokenException(
          INCORRECT_PROOFS, Refusal.TOKEN_CHAIN_LENGTH.of(MAX_DEPTH, tokens.size()));
    }
    List<Ucan> chain = new ArrayList<>();
    for (String token : tokens) chain.add(Ucan.parse(token));
    GroupGrants grants = new GroupGrants(groupId, version);
    List<Delegation> delegations = new ArrayList<>();
    for (int i = 0; i < chain.size(); i++) {
      Ucan ucan = chain.get(i);
      boolean isRoot = i == chain.size() - 1;
      ucan.checkAgainst(isRoot ? List.of() : List.of(chain.get(i + 1)), grants::covers);
      delegations.add(
          Delegation.newBuilder()
              .setDelegationId(id(ucan.token()))
              .setIssuer(ucan.issuer())
              .setAudience(ucan.audience())
              .setParentId(isRoot ? "" : id(tokens.get(i + 1)))
              .setRootIssuer(chain.get(chain.size() - 1).issuer())
              .addAllCapabilities(grants.read(ucan.grants()))
              .setNotBeforeMs(ucan.notBefore() * 1000)
              .setExpiresMs(ucan.expires() * 1000)
              .setState(Delegation.State.ACTIVE)
              .build());
    }
    return List.copyOf(delegations);
  }

  private static Ucan parseParent(String token) {
    try {
      return Ucan.parse(token);
    } catch (BadTokenException e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
  }
}
