package io.muster.rules.internal.ucan;

import static io.muster.rules.internal.ucan.BadTokenException.Fault.FORGED;
import static io.muster.rules.internal.ucan.BadTokenException.Fault.INCORRECT_PROOFS;
import static io.muster.rules.internal.ucan.BadTokenException.Fault.INVALID_DELEGATION;
import static io.muster.rules.internal.ucan.BadTokenException.Fault.TIME_BOUNDS_VIOLATION;

import com.fasterxml.jackson.databind.JsonNode;
import io.muster.rules.internal.refusal.Refusal;
import java.util.List;
import java.util.function.BiPredicate;

/** A well-formed UCAN 0.10 token that its issuer did sign. Times are seconds since the epoch. */
record Ucan(
    String token,
    String issuer,
    String audience,
    long notBefore,
    long expires,
    List<Grant> grants,
    List<String> proofIds) {
  static final String VERSION = "0.10.0";

  /** The last second of the year 9999. Later times count as this, so that sums cannot overflow. */
  static final long NEVER = 253_402_300_799L;

  static Ucan parse(String token) throws BadTokenException {
    Jwt jwt = Jwt.parse(token);
    TokenFields header = new TokenFields(jwt.header());
    header.text("alg", "EdDSA"::equals, "EdDSA");
    header.text("typ", "JWT"::equals, "JWT");
    header.optional("crit", extensions -> false, "left out");
    TokenFields claims = new TokenFields(jwt.claims());
    claims.text("ucv", version -> version.matches("0\\.10\\.\\d+"), "a version such as " + VERSION);
    claims.optional("nnc", JsonNode::isTextual, "text");
    claims.optional("fct", JsonNode::isObject, "an object");
    JsonNode notBefore = claims.optional("nbf", Ucan::isTime, "whole seconds");
    JsonNode expires = claims.required("exp", exp -> exp.isNull() || isTime(exp), "whole seconds");
    Ucan ucan =
        new Ucan(
            token,
            claims.did("iss"),
            claims.did("aud"),
            Math.min(notBefore.asLong(), NEVER),
            expires.isNull() ? NEVER : Math.min(expires.asLong(), NEVER),
            Grant.listedIn(claims.required("cap", JsonNode::isObject, "an object")),
            proofIds(claims.optional("prf", JsonNode::isArray, "a list")));
    if (!jwt.isSignedBy(ucan.issuer)) {
      throw new BadTokenException(FORGED, Refusal.TOKEN_FORGED.of());
    }
    return ucan;
  }

  /**
   * Checks that the proofs are the ones that this token cites, and that it only narrows them. A
   * token that cites none speaks for its issuer's own rights, which the caller judges.
   */
  void checkAgainst(List<Ucan> proofs, BiPredicate<Grant, Grant> covers) throws BadTokenException {
    boolean allPresent =
        proofIds.stream().allMatch(id -> proofs.stream().anyMatch(p -> Cid.names(id, p.token)));
    if (!allPresent || proofs.size() != proofIds.size()) {
      throw new BadTokenException(INCORRECT_PROOFS, Refusal.TOKEN_PROOF_MISSING.of());
    }
    for (Ucan proof : proofs) {
      if (notBefore < proof.notBefore || expires > proof.expires) {
        throw new BadTokenException(TIME_BOUNDS_VIOLATION, Refusal.TOKEN_OUTLASTS_PROOF.of());
      }
      if (!issuer.equals(proof.audience)) {
        throw new BadTokenException(
            INVALID_DELEGATION, Refusal.TOKEN_OF_OTHER_KEY.of(issuer, proof.audience));
      }
    }
    if (proofs.isEmpty()) return;
    for (Grant grant : grants) {
      if (proofs.stream()
          .flatMap(proof -> proof.grants.stream())
          .noneMatch(g -> covers.test(g, grant))) {
        throw new BadTokenException(
            INVALID_DELEGATION, Refusal.TOKEN_EXCEEDS_PROOF.of(grant.ability()));
      }
    }
  }

  private static boolean isTime(JsonNode node) {
    return node.isIntegralNumber() && node.canConvertToLong() && node.asLong() >= 0;
  }

  private static List<String> proofIds(JsonNode prf) throws BadTokenException {
    List<String> ids = prf.valueStream().map(JsonNode::asText).toList();
    if (!ids.stream().allMatch(Cid::isValid)) {
      throw new BadTokenException(INCORRECT_PROOFS, Refusal.TOKEN_PROOFS_MALFORMED.of());
    }
    return ids;
  }
}
