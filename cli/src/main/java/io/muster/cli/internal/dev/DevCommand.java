package io.muster.cli.internal.dev;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Logging;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.console.SignInLink;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.home.Home;
import io.muster.embedded.LoopbackPorts;
import io.muster.ops.SigningKey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "dev",
    description = {
      "Run a broker and the service on loopback, keeping their data across restarts.",
      "It makes the key 'owner' and the group 'default', and prints a line starting 'ready'."
    },
    footer = {"muster dev", "muster dev --data ./muster-data --port 8080 --kafka-port 9093"})
public final class DevCommand implements Subcommand {
  private static final int LAST_PORT = 65_535;

  @Option(names = "--data", paramLabel = "DIR", description = "Default: dev in the home folder.")
  @Nullable Path data;

  @Option(names = "--port", paramLabel = "N", description = "For HTTP; 0 for any. Default: 7411.")
  int port = 7411;

  @Option(names = "--kafka-port", paramLabel = "N", description = "0 for any. Default: 9092.")
  int kafkaPort = 9092;

  @Option(names = "--set", paramLabel = "NAME=VALUE", description = "A setting of the service.")
  Map<String, String> settings = new HashMap<>();

  @Override
  public void run(Invocation invocation) throws IOException {
    checkPort("--port", port);
    checkPort("--kafka-port", kafkaPort);
    if (port != 0 && port == kafkaPort) {
      throw CommandException.badInput("--port and --kafka-port are equal; give each its own");
    }
    Home home = invocation.home();
    Path folder = Files.createDirectories(data == null ? home.folder().resolve("dev") : data);
    Logging.warningsTo(folder.resolve("dev.log"));
    SigningKey owner = home.keys().loadOrCreate(Invocation.DEFAULT_KEY);
    Map<String, String> chosen = new HashMap<>(settings);
    chosen.put("http.port", String.valueOf(port));
    boolean fresh = !Files.exists(folder.resolve("kafka"));
    CompletableFuture<Void> stop = invocation.stopSignal();
    try (LocalCluster cluster = LocalCluster.start(folder, kafkaPort, owner, chosen)) {
      makeCurrent(home, cluster, fresh);
      invocation.out().line("console " + SignInLink.of(cluster.url(), owner, cluster.groupId()));
      invocation
          .out()
          .line(
              "ready server=%s kafka=%s group=%s"
                  .formatted(cluster.url(), cluster.kafka(), cluster.groupId()));
      ServeCommand.awaitEnd(cluster.service(), stop);
    }
  }

  /** A restart keeps the group that the user has moved to since. */
  private void makeCurrent(Home home, LocalCluster cluster, boolean fresh) throws IOException {
    Map<String, String> current = new HashMap<>();
    current.put(Home.SERVER, cluster.url());
    current.put(Home.KAFKA, cluster.kafka());
    current.put(Home.TOPIC_PREFIX, settings.getOrDefault(Home.TOPIC_PREFIX, ""));
    current.put(Home.GROUP_NAMED + LocalCluster.GROUP_NAME, cluster.groupId());
    if (fresh || !home.setting(Home.SERVER).equals(Optional.of(cluster.url()))) {
      current.put(Home.GROUP, cluster.groupId());
      current.put(Home.KEY, Invocation.DEFAULT_KEY);
    }
    home.update(current);
  }

  private static void checkPort(String option, int port) {
    if (port < 0 || port > LAST_PORT) {
      throw CommandException.badInput(option + " must be from 0 to " + LAST_PORT + ", not " + port);
    }
    if (port != 0 && !LoopbackPorts.isFree(port)) {
      throw CommandException.failed(
          "port %d is in use; stop what listens there, or pick another with %s"
              .formatted(port, option));
    }
  }
}
