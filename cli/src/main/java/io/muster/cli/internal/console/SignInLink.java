package io.muster.cli.internal.console;

import com.google.gson.JsonObject;
import io.muster.cli.internal.output.Output;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.statement.ReadTokens;
import java.time.Duration;
import java.time.Instant;
import java.util.regex.Pattern;

/**
 * The console's address with a read token. The token is in the fragment, which browsers do not
 * send, so it reaches no access log.
 */
public final class SignInLink {
  static final Duration DEFAULT_LIFETIME = Duration.ofMinutes(30);

  private static final Pattern LOOPBACK =
      Pattern.compile("http://(localhost|127[.\\d]+|\\[::1])([:/].*)?");

  private SignInLink() {}

  public static String of(String serverUrl, SigningKey key, String groupId) {
    return of(serverUrl, key, groupId, Instant.now().plus(DEFAULT_LIFETIME));
  }

  public static String of(String serverUrl, SigningKey key, String groupId, Instant expiry) {
    String token = ReadTokens.issue(key, groupId, expiry.toEpochMilli());
    return serverUrl.replaceFirst("/*$", "/console/#token=") + token;
  }

  static void print(Output out, String link, Instant expiry) {
    JsonObject row = new JsonObject();
    row.addProperty("url", link);
    row.addProperty("expiresMs", Long.toString(expiry.toEpochMilli()));
    out.result(row, link);
  }

  /** Returns whether browsers give the pages of this server their cryptography. */
  static boolean isSecure(String serverUrl) {
    return serverUrl.startsWith("https:") || LOOPBACK.matcher(serverUrl).matches();
  }
}
