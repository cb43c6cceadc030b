package io.muster.system.deploy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.gson.JsonObject;
import io.muster.cli.Finished;
import io.muster.cli.MusterProcess;
import io.muster.system.Checkout;
import io.muster.system.Yaml;
import io.muster.system.faults.Jvms;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The Compose file passes Compose's own schema, and its commands make a working installation. */
@Tag("full")
class ComposeTest {
  @TempDir Path folder;

  private final Map<String, MusterProcess> running = new HashMap<>();
  private Containers containers;
  private JsonObject services;

  @Test
  void theServicesRunAJobAndSinkItsAuditLog() throws Exception {
    String file = Checkout.file("docker-compose.yml").toString();
    List<String> check = List.of("docker-compose", "--file", file, "--profile", "tools", "config");
    String resolved = MusterProcess.launch(folder, Map.of(), check).awaitExit().ok().out();
    services = Yaml.documents(resolved.replace("$$", "$")).get(0).getAsJsonObject("services");

    try (Containers opened = new Containers(folder)) {
      containers = opened;
      for (String name : services.keySet()) {
        if (!services.getAsJsonObject(name).has("profiles")) up(name);
      }
      assertThat(cli("submit", "greet", "--payload", "hello", "--wait").ok().out())
          .contains("HELLO");
      await()
          .atMost(Containers.PATIENCE)
          .pollInterval(Duration.ofSeconds(2))
          .untilAsserted(
              () ->
                  assertThat(cli("audit", "verify", "/var/lib/muster/audit").exitCode())
                      .as(running.get("connect").err())
                      .isZero());
      String schemas = "http://registry:8080/apis/registry/v2/search/artifacts?limit=100";
      await()
          .atMost(Containers.PATIENCE)
          .pollInterval(Duration.ofSeconds(1))
          .untilAsserted(
              () ->
                  assertThat(probe(List.of("curl", "-fsS", schemas)).out())
                      .contains("muster.events-value"));
    }
  }

  private void up(String name) throws Exception {
    if (running.containsKey(name)) return;
    JsonObject service = services.getAsJsonObject(name);
    Set<String> needed =
        service.has("depends_on") ? service.getAsJsonObject("depends_on").keySet() : Set.of();
    for (String other : needed) up(other);
    for (String other : needed) {
      String condition = Yaml.at(service, "depends_on." + other + ".condition").getAsString();
      if (condition.equals("service_completed_successfully")) running.get(other).awaitExit().ok();
      if (condition.equals("service_healthy")) awaitHealthy(other);
    }
    Map<String, String> environment = Yaml.entries(service.get("environment"));
    running.put(
        name,
        switch (name) {
          case "kafka" -> kafka(environment);
          case "registry" -> {
            Path jar =
                Checkout.file(
                    "apicurio/target/server/apicurio-registry-app-2.3.1.Final-runner.jar");
            yield containers.start(name, environment, List.of("java", "-jar", jar.toString()));
          }
          default ->
              containers.start(
                  name, environment, command(service, Yaml.strings(service.get("command"))));
        });
  }

  private void awaitHealthy(String name) {
    List<String> test = Yaml.strings(Yaml.at(services, name + ".healthcheck.test"));
    MusterProcess process = running.get(name);
    await()
        .atMost(Containers.PATIENCE)
        .pollInterval(Duration.ofSeconds(1))
        .failFast(() -> assertThat(process.handle().isAlive()).as(process.err()).isTrue())
        .until(() -> probe(test.subList(1, test.size())).exitCode() == 0);
  }

  /** Does what Kafka's image does: makes settings of the variables, formats, and starts. */
  private MusterProcess kafka(Map<String, String> environment) throws IOException {
    Path home = containers.home("kafka");
    List<String> settings =
        environment.entrySet().stream()
            .filter(entry -> entry.getKey().startsWith("KAFKA_"))
            .map(
                entry ->
                    entry
                            .getKey()
                            .substring("KAFKA_".length())
                            .toLowerCase(Locale.ROOT)
                            .replace('_', '.')
                        + "="
                        + containers.local(entry.getValue()))
            .toList();
    String file = Files.write(home.resolve("server.properties"), settings).toString();
    Jvms.start(
            home,
            "kafka.tools.StorageTool",
            "format",
            "-t",
            environment.get("CLUSTER_ID"),
            "-c",
            file)
        .awaitExit()
        .ok();
    return containers.keep(Jvms.start(home, "kafka.Kafka", file));
  }

  private Finished cli(String... words) throws IOException {
    JsonObject cli = services.getAsJsonObject("cli");
    return containers
        .start("cli", Yaml.entries(cli.get("environment")), command(cli, List.of(words)))
        .awaitExit();
  }

  private Finished probe(List<String> command) throws IOException {
    return containers.start("probe", Map.of(), command).awaitExit();
  }

  private static List<String> command(JsonObject service, List<String> arguments) {
    List<String> entry =
        service.has("entrypoint") ? Yaml.strings(service.get("entrypoint")) : List.of("muster");
    return Stream.concat(entry.stream(), arguments.stream()).toList();
  }
}
