package io.muster.server.internal.read;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.javalin.http.Context;
import io.muster.ops.internal.statement.ReadTokens;
import io.muster.proto.ReadToken;
import io.muster.server.internal.http.ApiException;
import java.util.Objects;

/** Checks read tokens, and remembers those whose signatures were good. */
final class Callers {
  private static final String BEARER = "Bearer ";
  private static final int MOST_REMEMBERED = 10_000;

  private final Cache<String, ReadToken> proven =
      Caffeine.newBuilder().maximumSize(MOST_REMEMBERED).executor(Runnable::run).build();

  ReadToken identify(Context context, String groupId, long nowMs) {
    String header = Objects.requireNonNullElse(context.header("Authorization"), "");
    if (!header.regionMatches(true, 0, BEARER, 0, BEARER.length())) {
      throw refusal("TOKEN_MISSING", "send a read token as Authorization: Bearer TOKEN");
    }
    String text = header.substring(BEARER.length()).strip();
    ReadToken token = proven.getIfPresent(text);
    if (token == null) {
      token =
          ReadTokens.verify(text)
              .orElseThrow(
                  () ->
                      refusal(
                          "TOKEN_INVALID",
                          "the token is not signed by its reader; make a new one"));
      proven.put(text, token);
    }
    if (!token.getGroupId().equals(groupId)) {
      throw refusal("TOKEN_INVALID", "the token is for another group; make one for " + groupId);
    }
    if (token.getExpiresMs() <= nowMs) {
      throw refusal(
          "TOKEN_EXPIRED", "the token has expired; make a new one, dated by the server's time");
    }
    if (token.getExpiresMs() - nowMs > ReadTokens.MAX_LIFETIME_MS) {
      throw refusal(
          "TOKEN_TOO_LONG", "a token may last an hour; make a new one, dated by the server's time");
    }
    return token;
  }

  private static ApiException refusal(String code, String message) {
    return new ApiException(401, code, message);
  }
}
