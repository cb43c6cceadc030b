package io.muster.graphs.internal.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.text.Hex;
import java.net.URI;
import java.net.URLEncoder;
import java.security.GeneralSecurityException;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** Signs S3 requests with AWS Signature Version 4. */
final class S3Signer {
  private static final String ALGORITHM = "AWS4-HMAC-SHA256";
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("yyyyMMdd'T'HHmmss'Z'").withZone(ZoneOffset.UTC);

  private final String region;
  private final String keyId;
  private final String secret;
  private final String sessionToken;

  S3Signer(String region, String keyId, String secret, String sessionToken) {
    this.region = region;
    this.keyId = keyId;
    this.secret = secret;
    this.sessionToken = sessionToken;
  }

  /** Returns the headers to add. The URI must be encoded by {@link #encode}, its query sorted. */
  Map<String, String> headers(String method, URI uri, String bodyHash, Instant now) {
    String time = TIME.format(now);
    boolean usualPort = uri.getPort() == (uri.getScheme().equals("https") ? 443 : 80);
    SortedMap<String, String> headers = new TreeMap<>();
    headers.put("host", usualPort ? uri.getHost() : uri.getRawAuthority());
    headers.put("x-amz-content-sha256", bodyHash);
    headers.put("x-amz-date", time);
    if (!sessionToken.isEmpty()) headers.put("x-amz-security-token", sessionToken);

    String names = String.join(";", headers.keySet());
    StringBuilder lines = new StringBuilder();
    headers.forEach((name, value) -> lines.append(name).append(':').append(value).append('\n'));
    String query = Objects.requireNonNullElse(uri.getRawQuery(), "");
    String request = String.join("\n", method, uri.getRawPath(), query, lines, names, bodyHash);
    String[] steps = {time.substring(0, 8), region, "s3", "aws4_request"};
    String scope = String.join("/", steps);
    byte[] key = ("AWS4" + secret).getBytes(UTF_8);
    for (String step : steps) key = hmac(key, step);
    String signed = String.join("\n", ALGORITHM, time, scope, hash(request.getBytes(UTF_8)));

    headers.remove("host");
    headers.put(
        "authorization",
        "%s Credential=%s/%s, SignedHeaders=%s, Signature=%s"
            .formatted(ALGORITHM, keyId, scope, names, Hex.of(hmac(key, signed))));
    return headers;
  }

  static String hash(byte[] bytes) {
    return Hex.of(Sha256.of(bytes));
  }

  /** Escapes all but the unreserved characters of a URI. */
  static String encode(String text) {
    return URLEncoder.encode(text, UTF_8)
        .replace("+", "%20")
        .replace("*", "%2A")
        .replace("%7E", "~");
  }

  private static byte[] hmac(byte[] key, String text) {
    try {
      Mac mac = Mac.getInstance("HmacSHA256");
      mac.init(new SecretKeySpec(key, "HmacSHA256"));
      return mac.doFinal(text.getBytes(UTF_8));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JDK has HMAC-SHA-256", e);
    }
  }
}
