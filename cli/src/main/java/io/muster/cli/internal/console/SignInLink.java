package io.muster.cli.internal.console;

import io.muster.ops.SigningKey;
import io.muster.ops.internal.statement.ReadTokens;
import java.time.Duration;
import java.time.Instant;

/**
 * The console's address with a read token. The token is in the fragment, which browsers do not
 * send, so it reaches no access log.
 */
public final class SignInLink {
  static final Duration DEFAULT_LIFETIME = Duration.ofMinutes(30);

  private SignInLink() {}

  public static String of(String serverUrl, SigningKey key, String groupId) {
    return of(serverUrl, key, groupId, Instant.now().plus(DEFAULT_LIFETIME));
  }

  public static String of(String serverUrl, SigningKey key, String groupId, Instant expiry) {
    String token = ReadTokens.issue(key, groupId, expiry.toEpochMilli());
    return serverUrl.replaceFirst("/*$", "/console/#token=") + token;
  }
}
