package io.muster.system.deploy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.gson.JsonElement;
import com.google.gson.JsonParser;
import io.muster.ops.SigningKey;
import io.muster.proto.Action;
import io.muster.proto.Noop;
import io.muster.proto.Op;
import io.muster.system.Checkout;
import io.muster.system.Yaml;
import io.muster.testkit.MusterExtension;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Every series, label and label value that an alert or a panel names is one that the service gives.
 */
class MonitoringTest {
  private static final Pattern SERIES = Pattern.compile("((?:muster|jvm)_\\w+)(?:\\{(.*?)})?");
  private static final Pattern GROUPING = Pattern.compile("by \\((\\w+)\\)");

  @RegisterExtension final MusterExtension group = new MusterExtension();

  @Test
  void alertsAndPanelsReadRealSeries() throws IOException {
    Path folder = Checkout.file("monitoring");
    List<String> queries = new ArrayList<>();
    JsonElement alerts = Yaml.documents(Files.readString(folder.resolve("alerts.yaml"))).get(0);
    Yaml.at(alerts, "groups.0.rules")
        .getAsJsonArray()
        .forEach(rule -> queries.add(Yaml.at(rule, "expr").getAsString()));
    JsonElement dashboard =
        JsonParser.parseString(Files.readString(folder.resolve("dashboard.json")));
    Yaml.at(dashboard, "panels")
        .getAsJsonArray()
        .forEach(panel -> queries.add(Yaml.at(panel, "targets.0.expr").getAsString()));
    // Some series appear only once there is something to count.
    Action noop = Action.newBuilder().setNoop(Noop.getDefaultInstance()).build();
    String absent = "%016x".formatted(System.currentTimeMillis()) + "0".repeat(64);
    group.owner().ops().publish(Op.newBuilder().addParents(absent).addActions(noop)).first().join();
    group
        .connect(SigningKey.generate())
        .ops()
        .publish(Op.newBuilder().addActions(noop))
        .first()
        .join();
    group.owner().submit("counted", new byte[0]).accepted().join();

    await()
        .atMost(Containers.PATIENCE)
        .untilAsserted(
            () -> {
              List<String> samples = scrape();
              assertThat(queries).hasSizeGreaterThan(20).allSatisfy(query -> check(query, samples));
            });
  }

  private static void check(String query, List<String> samples) {
    String label =
        GROUPING
            .matcher(query)
            .results()
            .map(by -> by.group(1) + "=")
            .filter(by -> !by.equals("instance="))
            .findFirst()
            .orElse("");
    assertThat(SERIES.matcher(query).results())
        .isNotEmpty()
        .allSatisfy(
            series -> {
              String selector = series.group(2) == null ? "" : series.group(2);
              boolean found =
                  samples.stream()
                      .anyMatch(
                          sample ->
                              sample.matches(series.group(1) + "[{ ].*")
                                  && sample.contains(selector)
                                  && sample.contains(label));
              assertThat(found).as("%s is served with %s", series.group(), label).isTrue();
            });
  }

  private List<String> scrape() throws IOException {
    try (InputStream metrics = URI.create(group.url() + "/metrics").toURL().openStream()) {
      return new String(metrics.readAllBytes(), UTF_8).lines().toList();
    }
  }
}
