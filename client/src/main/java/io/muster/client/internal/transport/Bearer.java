package io.muster.client.internal.transport;

import io.muster.client.internal.ConnectOptions;
import io.muster.ops.internal.statement.ReadTokens;

/** The key's current read token. It is dated by the server's clock once that has been heard. */
final class Bearer {
  private static final long LIFETIME_MS = 600_000;

  private final ConnectOptions options;
  private long offsetMs;
  private long issuedMs;
  private String header = "";

  Bearer(ConnectOptions options) {
    this.options = options;
  }

  synchronized String header() {
    long nowMs = options.clock().millis() + offsetMs;
    if (header.isEmpty() || Math.abs(nowMs - issuedMs) > LIFETIME_MS / 2) {
      issuedMs = nowMs;
      header = "Bearer " + ReadTokens.issue(options.key(), options.groupId(), nowMs + LIFETIME_MS);
    }
    return header;
  }

  synchronized void redate(long serverTimeMs) {
    offsetMs = serverTimeMs - options.clock().millis();
    header = "";
  }
}
