package io.muster.cli.internal.dev;

import io.muster.cli.internal.home.Keyring;
import io.muster.client.Muster;
import io.muster.client.RequestException;
import io.muster.embedded.EmbeddedBroker;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.file.Folders;
import io.muster.proto.Reason;
import io.muster.server.internal.Service;
import io.muster.topology.internal.cluster.Cluster;
import io.muster.topology.internal.cluster.ClusterVersion;
import io.muster.topology.internal.config.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/** An embedded broker and the service on loopback, with the owner's group {@code default}. */
public final class LocalCluster implements AutoCloseable {
  public static final String GROUP_NAME = "default";
  private static final Duration STARTUP = Duration.ofMinutes(5);

  /**
   * The one replica syncs each write before it is acknowledged. Syncing on a timer would be worse
   * than late: a power cut would end each log at another moment, and so tear transactions apart.
   */
  private static final Map<String, String> SYNCED = Map.of("log.flush.interval.messages", "1");

  private final SigningKey owner;
  private final Path folder;
  private final boolean temporary;
  private final EmbeddedBroker broker;
  private final Service service;

  private LocalCluster(
      SigningKey owner, Path folder, boolean temporary, int kafkaPort, Map<String, String> settings)
      throws IOException {
    this.owner = owner;
    this.folder = folder;
    this.temporary = temporary;
    this.broker =
        EmbeddedBroker.start(folder.resolve("kafka"), kafkaPort, temporary ? Map.of() : SYNCED);
    try {
      Settings all = Settings.of(withDefaults(settings));
      // This is the only instance, so no older one can be left, whatever wrote the folder.
      try (Cluster cluster = new Cluster(all)) {
        if (cluster.hasTopics()) new ClusterVersion(cluster, all).raise();
      }
      this.service = Service.start(all);
    } catch (IOException | RuntimeException e) {
      broker.close();
      throw e;
    }
  }

  /**
   * Starts on a folder that keeps everything for the next start.
   *
   * @param kafkaPort 0 for a free one
   * @param settings service settings that replace the defaults, such as {@code http.port}
   */
  public static LocalCluster start(
      Path folder, int kafkaPort, SigningKey owner, Map<String, String> settings)
      throws IOException {
    return new LocalCluster(owner, folder, false, kafkaPort, settings).ready();
  }

  /** Starts on free ports with a new owner, in a folder that closing removes. */
  public static LocalCluster temporary() throws IOException {
    Path folder = Files.createTempDirectory("muster-");
    try {
      Map<String, String> small = Map.of("topic.partitions", "1");
      return new LocalCluster(SigningKey.generate(), folder, true, 0, small).ready();
    } catch (IOException | RuntimeException e) {
      Folders.delete(folder);
      throw e;
    }
  }

  public String url() {
    return service.url();
  }

  /** Returns the broker's host and port. */
  public String kafka() {
    return broker.bootstrapServers();
  }

  public Path folder() {
    return folder;
  }

  public SigningKey owner() {
    return owner;
  }

  public String groupId() {
    return GroupIds.of(owner.did(), GROUP_NAME);
  }

  public Muster connect(SigningKey key) {
    return Muster.connect(url(), key, groupId());
  }

  Service service() {
    return service;
  }

  @Override
  public void close() throws IOException {
    try (broker) {
      service.close();
    } finally {
      if (temporary) Folders.delete(folder);
    }
  }

  private Map<String, String> withDefaults(Map<String, String> chosen) throws IOException {
    Keyring keys = new Keyring(folder);
    keys.loadOrCreate("service");
    Map<String, String> settings = new HashMap<>();
    settings.put("kafka.bootstrap.servers", broker.bootstrapServers());
    settings.put("service.key", keys.file("service").toString());
    settings.put("state.dir", folder.resolve("state").toString());
    settings.put("http.port", "0");
    settings.put("topic.partitions", "2");
    settings.put("topic.replication", "1");
    settings.put("standby.replicas", "0");
    settings.put("threads", "1");
    settings.putAll(chosen);
    settings.merge("founders", owner.did(), (others, first) -> first + "," + others);
    return settings;
  }

  private LocalCluster ready() throws IOException {
    try {
      service.awaitReady(STARTUP);
      try (Muster muster = connect(owner)) {
        if (!groupExists(muster)) muster.admin().create(GROUP_NAME);
      }
      return this;
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  private static boolean groupExists(Muster muster) {
    try {
      return muster.queries().state().hasGroup();
    } catch (RequestException e) {
      // Any other refusal comes from a group that its founder has handed on and left.
      return !e.code().equals(Reason.UNKNOWN_GROUP.name());
    }
  }
}
