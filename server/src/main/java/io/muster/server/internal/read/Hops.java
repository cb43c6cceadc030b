package io.muster.server.internal.read;

import com.google.protobuf.ByteString;
import io.javalin.http.Context;
import io.muster.ops.internal.crypto.Did;
import io.muster.ops.internal.crypto.Domain;
import io.muster.ops.internal.text.Hex;
import io.muster.processors.internal.Installation;
import io.muster.server.internal.http.ApiException;
import java.util.OptionalLong;

/**
 * The proof that a request was forwarded by another instance. Such a request has been counted
 * against its key's rate and is not forwarded again. The caller's own token is still checked.
 */
final class Hops {
  static final String HEADER = "Muster-Hop";

  private static final int VERSION = 1;
  private static final long LIFETIME_MS = 600_000;

  private final Installation installation;

  Hops(Installation installation) {
    this.installation = installation;
  }

  /** Returns the header for a request, with the sequence that its answer must have reached. */
  String sign(Context context, long sequence, long nowMs) {
    String claims =
        VERSION + "." + (nowMs + LIFETIME_MS) + "." + sequence + "." + installation.key().did();
    return claims + "." + Hex.of(Domain.HOP.sign(installation.key(), covered(claims, context)));
  }

  /** Returns the sequence that the forwarding instance asks for, if the request was forwarded. */
  OptionalLong verify(Context context, long nowMs) {
    String header = context.header(HEADER);
    if (header == null) return OptionalLong.empty();
    if (header.matches(VERSION + "\\.\\d{1,18}\\.\\d{1,18}\\.[\\w:]+\\.[0-9a-f]{128}")) {
      String[] parts = header.split("\\.", -1);
      ByteString body = covered(header.substring(0, header.lastIndexOf('.')), context);
      if (Long.parseLong(parts[1]) > nowMs
          && installation.serviceKeys().contains(parts[3])
          && Domain.HOP.verifies(Did.publicKey(parts[3]), body, ByteString.fromHex(parts[4]))) {
        return OptionalLong.of(Long.parseLong(parts[2]));
      }
    }
    throw new ApiException(
        502,
        "HOP_REFUSED",
        "the request was forwarded by an instance that this one does not trust; give them all the"
            + " same service.key or list it in service.keys.trusted, and check their clocks");
  }

  static String target(Context context) {
    String query = context.queryString();
    return context.req().getRequestURI() + (query == null || query.isEmpty() ? "" : "?" + query);
  }

  private static ByteString covered(String claims, Context context) {
    return ByteString.copyFromUtf8(
        claims + "\n" + target(context) + "\n" + context.header("Authorization"));
  }
}
