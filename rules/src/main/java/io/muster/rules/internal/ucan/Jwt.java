package io.muster.rules.internal.ucan;

import static io.muster.rules.internal.ucan.BadTokenException.Fault.MALFORMED;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.protobuf.ByteString;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.crypto.Did;
import io.muster.ops.internal.crypto.Signatures;
import io.muster.rules.internal.refusal.Refusal;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Base64;

/**
 * A compact JWT, read strictly. A token is revoked by the hash of its text, so it must have only
 * one spelling: JOSE libraries accept padding and spare bits that would give it several.
 */
record Jwt(JsonNode header, JsonNode claims, String signedText, ByteString signature) {
  private static final int MAX_CHARS = 8 << 10;

  private static final String HEADER = "{\"alg\":\"EdDSA\",\"typ\":\"JWT\"}";
  private static final ObjectMapper JSON =
      new ObjectMapper(
              JsonFactory.builder()
                  .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                  .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
                  .streamReadConstraints(
                      StreamReadConstraints.builder()
                          .maxNestingDepth(16)
                          .maxNumberLength(64)
                          .build())
                  .build())
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

  static String sign(SigningKey key, String claims) {
    String text = encode(HEADER.getBytes(UTF_8)) + "." + encode(claims.getBytes(UTF_8));
    return text + "." + encode(key.sign(text.getBytes(US_ASCII)));
  }

  static Jwt parse(String token) throws BadTokenException {
    if (token.length() > MAX_CHARS) {
      throw new BadTokenException(MALFORMED, Refusal.TOKEN_TOO_LONG.of(MAX_CHARS));
    }
    String[] parts = token.split("\\.", -1);
    if (parts.length != 3) throw damaged(Refusal.TOKEN_NOT_THREE_PARTS);
    return new Jwt(
        object(parts[0]),
        object(parts[1]),
        parts[0] + "." + parts[1],
        ByteString.copyFrom(decode(parts[2])));
  }

  boolean isSignedBy(String did) {
    return Signatures.verify(Did.publicKey(did), signedText.getBytes(US_ASCII), signature);
  }

  private static JsonNode object(String part) throws BadTokenException {
    try {
      String text = UTF_8.newDecoder().decode(ByteBuffer.wrap(decode(part))).toString();
      JsonNode node = JSON.readTree(text);
      if (!node.isObject()) throw damaged(Refusal.TOKEN_PART_NOT_AN_OBJECT);
      return node;
    } catch (IOException e) {
      // The library's own words stay out: they would enter the audit chain, and they can change.
      throw damaged(Refusal.TOKEN_PART_NOT_JSON);
    }
  }

  private static byte[] decode(String part) throws BadTokenException {
    byte[] bytes;
    try {
      bytes = Base64.getUrlDecoder().decode(part);
    } catch (IllegalArgumentException e) {
      throw damaged(Refusal.TOKEN_PART_NOT_BASE64);
    }
    if (!encode(bytes).equals(part)) throw damaged(Refusal.TOKEN_PART_NOT_CANONICAL);
    return bytes;
  }

  private static String encode(byte[] bytes) {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
  }

  private static BadTokenException damaged(Refusal cause) {
    return new BadTokenException(MALFORMED, cause.of());
  }
}
