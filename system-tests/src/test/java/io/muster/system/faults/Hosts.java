package io.muster.system.faults;

import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;

/** Gives each instance a disk that can be filled, and a network to Kafka that can be cut. */
final class Hosts implements AutoCloseable {
  /** RocksDB meets the disk only when a write buffer is full. With this memory, one holds 8 MiB. */
  private static final int ROCKSDB_MIB_A_PARTITION = 16;

  private static final int BALLAST_JOBS = 40;
  private static final int BALLAST_BYTES = 250_000;
  private static final Pattern CUT_OFF =
      Pattern.compile(
          "muster_partition_stuck_seconds\\{cause=\"kafka_unreachable\"[^}]*} (?!0\\.0)");

  private final Brokers brokers;
  private final Fleet fleet;
  private final Map<Node, SmallDisk> disks = new HashMap<>();
  private final Map<Node, BrokerLink> links = new HashMap<>();

  /** The instances must not have started. */
  Hosts(Brokers brokers, Fleet fleet, int diskMegabytes) throws IOException {
    this.brokers = brokers;
    this.fleet = fleet;
    for (Node instance : fleet.nodes()) {
      BrokerLink link = new BrokerLink(brokers.addresses());
      links.put(instance, link);
      disks.put(instance, new SmallDisk(fleet.stateOf(instance).getParent(), diskMegabytes));
      fleet.set(instance, "MUSTER_KAFKA_BOOTSTRAP_SERVERS", link.bootstrapServers());
      fleet.set(
          instance, "MUSTER_MEMORY_ROCKSDB", ROCKSDB_MIB_A_PARTITION * fleet.partitions() + "MiB");
    }
  }

  /** Keeps the disk of a group's owner full until it says so, and the others do its work. */
  void fillDisk(Node owner, Client client, Random random) throws Exception {
    SmallDisk disk = disks.get(owner);
    Random noise = new Random(random.nextLong());
    AtomicInteger ballastLeft = new AtomicInteger(BALLAST_JOBS);
    await("/readyz to blame the disk")
        .atMost(Node.PATIENCE)
        .pollInSameThread()
        .until(
            () -> {
              // Stores free some room as they close.
              disk.fill(owner.handle());
              if (ballastLeft.getAndDecrement() > 0) {
                byte[] payload = new byte[BALLAST_BYTES];
                noise.nextBytes(payload);
                client.submitBallast(payload);
              }
              return fleet.page(owner, "/readyz").startsWith("the state folder cannot be written");
            });
    disk.fill(owner.handle());
    System.out.println("  /readyz says that the state folder cannot be written");
    brokers.awaitCommits();
    disk.makeRoom(owner.handle());
  }

  /** Keeps an instance from Kafka until it says so, and the others do its work. */
  void cutConnection(Node instance) throws Exception {
    links.get(instance).cut();
    long cutNanos = System.nanoTime();
    await("/readyz and the metrics to show the cut")
        .atMost(Node.PATIENCE)
        .pollInterval(Duration.ofMillis(500))
        .until(
            () ->
                fleet.page(instance, "/readyz").startsWith("cut off from Kafka")
                    && CUT_OFF.matcher(fleet.page(instance, "/metrics")).find());
    System.out.printf(
        "  /readyz and the metrics show it after %.1f s%n", (System.nanoTime() - cutNanos) / 1e9);
    brokers.awaitCommits();
    links.get(instance).mend();
  }

  /** End the instances first. */
  @Override
  public void close() throws IOException {
    for (BrokerLink link : links.values()) link.close();
    for (SmallDisk disk : disks.values()) disk.close();
  }
}
