package io.muster.system.audit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.cli.MusterProcess;
import io.muster.embedded.LoopbackPorts;
import io.muster.system.Checkout;
import io.muster.system.Jdk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.awaitility.core.ConditionTimeoutException;
import org.awaitility.core.ThrowingRunnable;

/** A stock Connect worker, started by the example's script with the example's configurations. */
final class ConnectWorker implements AutoCloseable {
  private static final Path EXAMPLE = Checkout.file("examples/connect");

  private final MusterProcess process;

  ConnectWorker(Site site, Map<String, String> variables, String... connectors) throws IOException {
    Map<String, String> environment = new HashMap<>(variables);
    environment.put("KAFKA", Site.kafka());
    environment.put("TOPIC_PREFIX", site.service.topicPrefix());
    environment.put("CONNECT_PORT", Integer.toString(LoopbackPorts.free()));
    environment.put(
        "PLUGIN_PATH", unpackArchive(site.home) + "," + EXAMPLE.resolve("target/plugins"));
    environment.put("JAVA_HOME", System.getProperty("java.home"));
    environment.put("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC");
    List<String> command = new ArrayList<>(List.of(EXAMPLE.resolve("run").toString()));
    for (String connector : connectors) command.add(EXAMPLE.resolve(connector).toString());
    process = MusterProcess.launch(site.home, environment, command);
  }

  /** Waits for an assertion to hold, and shows the worker's log if it never does. */
  void awaitThat(ThrowingRunnable assertion) {
    try {
      await()
          .atMost(Site.PATIENCE)
          .failFast(
              () ->
                  assertThat(process.err())
                      .doesNotContain("Task is being killed", "Stopping due to error"))
          .untilAsserted(assertion);
    } catch (ConditionTimeoutException e) {
      throw new AssertionError("the worker's log:\n" + process.err(), e);
    }
  }

  /** Sends SIGKILL. */
  @Override
  public void close() {
    process.kill();
  }

  private static Path unpackArchive(Path home) throws IOException {
    Path plugins = home.resolve("plugins");
    if (Files.exists(plugins)) return plugins;
    String jar = Jdk.program("jar");
    Path archive = Checkout.file("connectors/target/muster-connect-plugin.zip");
    Path unpacked = Files.createDirectories(home.resolve("unpacked"));
    MusterProcess.launch(unpacked, Map.of(), List.of(jar, "xf", archive.toString()))
        .awaitExit()
        .ok();
    Files.move(
        unpacked.resolve("muster-connect"),
        Files.createDirectory(plugins).resolve("muster-connect"));
    return plugins;
  }
}
