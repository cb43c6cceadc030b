package io.muster.testkit;

import io.muster.embedded.LoopbackPorts;
import io.muster.ops.SigningKey;
import io.muster.server.internal.Service;
import io.muster.topology.internal.config.Settings;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * An instance of the service for one test or class of tests, with topics, keys and a port of its
 * own on the {@link TestBroker}. Hold it in a field marked {@code @AutoClose}, or close it
 * yourself.
 */
public final class TestService implements AutoCloseable {
  private static final Duration READY_WAIT = Duration.ofMinutes(3);

  private final ScratchFolder folder = new ScratchFolder("muster-service");
  private final Map<String, String> settings = new TreeMap<>();
  private final SigningKey founder;
  private final SigningKey serviceKey;
  private @Nullable Service service;
  private String url = "";

  private TestService(SigningKey founder, SigningKey serviceKey, Map<String, String> given) {
    this.founder = founder;
    this.serviceKey = serviceKey;
    Path keyFile = folder.path().resolve("service.key");
    settings.put("topic.prefix", "test-" + UUID.randomUUID().toString().substring(0, 13));
    settings.put("topic.partitions", "2");
    settings.put("topic.replication", "1");
    settings.put("state.dir", folder.path().resolve("state").toString());
    settings.put("service.key", keyFile.toString());
    settings.put("founders", founder.did());
    settings.put("memory.rocksdb", "64MiB");
    settings.putAll(given);
    settings.computeIfAbsent(
        "kafka.bootstrap.servers", name -> TestBroker.shared().bootstrapServers());
    try {
      settings.putIfAbsent("http.port", Integer.toString(LoopbackPorts.free()));
      serviceKey.save(keyFile);
      restart();
    } catch (IOException e) {
      close();
      throw new UncheckedIOException(e);
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  /** Starts a service, and returns once it is ready. */
  public static TestService start() {
    return start(Map.of());
  }

  /** Starts a service with some settings changed. */
  public static TestService start(Map<String, String> settings) {
    return new TestService(SigningKey.generate(), SigningKey.generate(), settings);
  }

  /** Starts one more instance of this service, with a port and a state folder of its own. */
  public TestService startAnother() {
    Map<String, String> common = new TreeMap<>(settings);
    common.keySet().removeAll(Set.of("state.dir", "http.port", "service.key", "instance.id"));
    return new TestService(founder, serviceKey, common);
  }

  /** Returns the address of the HTTP API, which stays the same across restarts. */
  public String url() {
    return url;
  }

  /**
   * Returns the address for clients that talk to Kafka directly. They need {@link #topicPrefix}.
   */
  public String kafkaUrl() {
    return "kafka://" + settings.get("kafka.bootstrap.servers");
  }

  /** Returns what the names of this service's topics start with. */
  public String topicPrefix() {
    return Objects.requireNonNull(settings.get("topic.prefix"));
  }

  /** Returns a key that may create groups. */
  public SigningKey founder() {
    return founder;
  }

  /** Returns the key that signs the service's heartbeats and chores. */
  public SigningKey serviceKey() {
    return serviceKey;
  }

  /** Returns the settings in force, by name. */
  public Map<String, String> settings() {
    return Map.copyOf(settings);
  }

  /** Stops the instance cleanly, and keeps its topics and state. */
  public void stop() {
    if (service != null) service.close();
    service = null;
  }

  /** Starts the instance again, stopping it first if it runs. */
  public void restart() {
    stop();
    service = Service.start(Settings.of(settings));
    url = service.url();
    service.awaitReady(READY_WAIT);
  }

  /** Stops the instance and deletes its state folder. Its topics stay on the broker. */
  @Override
  public void close() {
    stop();
    folder.delete();
  }
}
