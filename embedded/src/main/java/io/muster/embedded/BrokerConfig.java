package io.muster.embedded;

import static io.muster.embedded.LoopbackPorts.HOST;

import java.nio.file.Path;
import java.util.Properties;

/** The settings of a broker that is its own controller and shares a small heap. */
final class BrokerConfig {
  private static final int NODE_ID = 1;
  static final String CONTROLLER_LISTENER = "CONTROLLER";

  private BrokerConfig() {}

  static Properties of(Path logs, int port, int controllerPort, boolean afterCrash) {
    String clients = "PLAINTEXT://" + HOST + ":" + port;
    String controller = HOST + ":" + controllerPort;
    Properties config = new Properties();
    config.put("process.roles", "broker,controller");
    config.put("node.id", String.valueOf(NODE_ID));
    config.put("log.dirs", logs.toString());
    config.put("listeners", clients + "," + CONTROLLER_LISTENER + "://" + controller);
    config.put("advertised.listeners", clients);
    config.put("controller.listener.names", CONTROLLER_LISTENER);
    config.put("controller.quorum.voters", NODE_ID + "@" + controller);

    for (String topic :
        new String[] {"offsets.topic", "transaction.state.log", "share.coordinator.state.topic"}) {
      config.put(topic + ".replication.factor", "1");
      config.put(topic + ".num.partitions", "1");
    }
    config.put("transaction.state.log.min.isr", "1");
    config.put("share.coordinator.state.topic.min.isr", "1");

    config.put("auto.create.topics.enable", "false");
    config.put("group.initial.rebalance.delay.ms", "0");
    config.put("group.min.session.timeout.ms", "1000");
    config.put("transaction.abort.timed.out.transaction.cleanup.interval.ms", "1000");
    config.put("broker.heartbeat.interval.ms", "250");
    // The controller refuses a restarted broker until the session of the dead one has run out.
    config.put("broker.session.timeout.ms", afterCrash ? "2000" : "30000");

    config.put("num.network.threads", "2");
    config.put("num.io.threads", "4");
    config.put("background.threads", "2");
    config.put("log.cleaner.dedupe.buffer.size", String.valueOf(16 << 20));
    config.put("log.index.size.max.bytes", String.valueOf(1 << 20));
    return config;
  }
}
