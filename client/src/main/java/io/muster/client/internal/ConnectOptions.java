package io.muster.client.internal;

import io.muster.ops.SigningKey;
import io.muster.ops.internal.kafka.Topics;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/** What a user chose when connecting. */
public record ConnectOptions(
    String url,
    SigningKey key,
    String groupId,
    Map<String, Object> kafkaProperties,
    Topics topics,
    @Nullable String queryUrl,
    @Nullable String registryUrl,
    @Nullable SSLContext sslContext,
    Clock clock,
    Duration timeout,
    Duration connectTimeout,
    boolean earlyAnswers) {

  /** Leaves out the Kafka properties, which may hold passwords. */
  @Override
  public String toString() {
    return key.did() + " in " + groupId;
  }
}
