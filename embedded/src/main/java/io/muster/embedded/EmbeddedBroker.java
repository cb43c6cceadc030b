package io.muster.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.metadata.storage.Formatter;
import org.apache.kafka.server.common.MetadataVersion;

/** One KRaft node on loopback. Started again on the same folder, it has all its records. */
public final class EmbeddedBroker implements AutoCloseable {
  private final KafkaRaftServer server;
  private final FileChannel folderLock;
  private final int port;
  private final AtomicBoolean closed = new AtomicBoolean();

  private EmbeddedBroker(KafkaRaftServer server, FileChannel folderLock, int port) {
    this.server = server;
    this.folderLock = folderLock;
    this.port = port;
  }

  /**
   * Starts a broker and returns once it serves clients. Topics are not created on first use.
   *
   * @param port the port for clients, or 0 for a free one
   * @throws UncheckedIOException if the port or the folder is in use, or the broker fails to start
   */
  public static EmbeddedBroker start(Path dir, int port) {
    return start(dir, port, Map.of());
  }

  /**
   * Starts a broker with Kafka settings that replace the defaults. Brokers that are given the same
   * several {@code controller.quorum.voters}, each with its {@code node.id}, form one cluster.
   */
  public static EmbeddedBroker start(Path dir, int port, Map<String, String> settings) {
    try {
      Path folder = Files.createDirectories(dir.toAbsolutePath().normalize());
      FileChannel lock = FileChannel.open(folder.resolve("lock"), CREATE, WRITE);
      try {
        checkUsable(folder, lock, port);
        int chosen = port == 0 ? LoopbackPorts.free() : port;
        return new EmbeddedBroker(launch(folder.resolve("logs"), chosen, settings), lock, chosen);
      } catch (IOException | RuntimeException e) {
        lock.close();
        throw e;
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
  }

  /** Returns the value for a client's {@code bootstrap.servers}. */
  public String bootstrapServers() {
    return LoopbackPorts.HOST + ":" + port;
  }

  /** Returns the port that clients connect to. */
  public int port() {
    return port;
  }

  /** Stops the broker and releases its folder. The records stay there. */
  @Override
  public void close() {
    if (closed.getAndSet(true)) return;
    try (folderLock) {
      server.shutdown();
      server.awaitShutdown();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void checkUsable(Path folder, FileChannel lock, int port) throws IOException {
    if (folder.toString().contains(",")) {
      throw new IOException("Kafka cannot use " + folder + "; choose a path without a comma");
    }
    if (!tryLock(lock)) {
      throw new IOException(
          "another broker is using " + folder + "; stop it, or choose another folder");
    }
    if (port != 0 && !LoopbackPorts.isFree(port)) {
      throw new IOException("port " + port + " is in use; free it, or choose another port");
    }
  }

  private static boolean tryLock(FileChannel file) throws IOException {
    try {
      return file.tryLock() != null;
    } catch (OverlappingFileLockException heldInThisProcess) {
      return false;
    }
  }

  private static KafkaRaftServer launch(Path logs, int port, Map<String, String> settings)
      throws IOException {
    boolean formatted = Files.exists(logs.resolve("meta.properties"));
    boolean afterCrash = formatted && !Files.exists(logs.resolve(".kafka_cleanshutdown"));

    int controllerPort = LoopbackPorts.free();
    while (controllerPort == port) controllerPort = LoopbackPorts.free();
    Properties config = BrokerConfig.of(logs, port, controllerPort, afterCrash);
    config.putAll(settings);
    if (!formatted)
      format(logs, Integer.parseInt(config.getProperty("node.id")), clusterId(settings));
    KafkaRaftServer server = new KafkaRaftServer(KafkaConfig.fromProps(config, false), Time.SYSTEM);
    try {
      server.startup();
      return server;
    } catch (RuntimeException e) {
      server.shutdown();
      throw new IOException("the broker did not start in " + logs + ": " + e.getMessage(), e);
    }
  }

  private static Uuid clusterId(Map<String, String> settings) {
    String voters = settings.getOrDefault("controller.quorum.voters", "");
    if (!voters.contains(",")) return Uuid.randomUuid();
    UUID shared = UUID.nameUUIDFromBytes(voters.getBytes(UTF_8));
    return new Uuid(shared.getMostSignificantBits(), shared.getLeastSignificantBits());
  }

  private static void format(Path logs, int nodeId, Uuid clusterId) throws IOException {
    try {
      new Formatter()
          .setPrintStream(new PrintStream(OutputStream.nullOutputStream(), false, UTF_8))
          .setNodeId(nodeId)
          .setClusterId(clusterId.toString())
          .addDirectory(logs.toString())
          .setMetadataLogDirectory(logs.toString())
          .setControllerListenerName(BrokerConfig.CONTROLLER_LISTENER)
          .setReleaseVersion(MetadataVersion.LATEST_PRODUCTION)
          .run();
    } catch (Exception e) {
      throw new IOException("cannot prepare " + logs + " for Kafka: " + e.getMessage(), e);
    }
  }
}
