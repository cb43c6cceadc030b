package io.muster.topology.internal.cluster;

import java.util.Optional;
import java.util.Set;
import org.apache.kafka.common.errors.InvalidConfigurationException;
import org.apache.kafka.common.errors.InvalidRequestException;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.jspecify.annotations.Nullable;

/** The cluster cannot be used as it is. The message names the cause and the fix. */
public final class ClusterException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** These exactly: Kafka's errors of rights and of replicas extend the second. */
  private static final Set<Class<?>> REFUSALS =
      Set.of(
          PolicyViolationException.class,
          InvalidConfigurationException.class,
          InvalidRequestException.class);

  ClusterException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }

  static ClusterException interrupted(InterruptedException cause) {
    Thread.currentThread().interrupt();
    return new ClusterException("interrupted while waiting for Kafka", cause);
  }

  /** Returns the cluster's own words, if it refused a topic or its settings. */
  Optional<String> policyReason() {
    return Optional.ofNullable(getCause())
        .filter(cause -> REFUSALS.contains(cause.getClass()))
        .map(cause -> String.valueOf(cause.getMessage()).replaceFirst("\\.$", ""));
  }
}
