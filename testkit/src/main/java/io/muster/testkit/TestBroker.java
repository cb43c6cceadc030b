package io.muster.testkit;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.embedded.EmbeddedBroker;
import org.jspecify.annotations.Nullable;

/**
 * The Kafka broker that all tests in a JVM share. It is embedded, unless the system property {@code
 * muster.broker} is {@code testcontainers}. It stops when the JVM does.
 */
public final class TestBroker {
  private static @Nullable TestBroker shared;

  private final String bootstrapServers;

  private TestBroker(String bootstrapServers) {
    this.bootstrapServers = bootstrapServers;
  }

  /** Returns the broker, starting it on first use. */
  public static synchronized TestBroker shared() {
    if (shared == null) {
      String kind = System.getProperty("muster.broker", "embedded");
      shared =
          new TestBroker(
              switch (kind) {
                case "embedded" -> startEmbedded();
                case "testcontainers" -> ContainerBroker.start();
                default ->
                    throw new IllegalArgumentException(
                        "muster.broker must be embedded or testcontainers, not " + quoted(kind));
              });
    }
    return shared;
  }

  /** Returns the value for a client's {@code bootstrap.servers}. */
  public String bootstrapServers() {
    return bootstrapServers;
  }

  private static String startEmbedded() {
    ScratchFolder folder = new ScratchFolder("muster-broker");
    EmbeddedBroker broker = EmbeddedBroker.start(folder.path(), 0);
    Runnable stop =
        () -> {
          broker.close();
          folder.delete();
        };
    Runtime.getRuntime().addShutdownHook(new Thread(stop, "muster-test-broker"));
    return broker.bootstrapServers();
  }
}
