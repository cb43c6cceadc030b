package io.muster.system.service;

import static io.muster.system.service.Ops.action;
import static io.muster.system.service.Ops.claim;
import static io.muster.system.service.Ops.noop;
import static io.muster.system.service.Ops.schedule;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.muster.server.internal.Service;
import io.muster.system.Checkout;
import io.muster.system.Yaml;
import io.muster.topology.internal.config.Settings;
import java.io.IOException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** Holds the API's documents against the running service. */
@ExtendWith(Shared.class)
class OpenApiTest {
  private static final String GROUP = "/v1/groups/{group}";

  private final Http http = Http.withNewGroup(Shared.SERVICE);
  private final JsonObject spec;

  OpenApiTest() throws IOException {
    this.spec = Yaml.documents(Checkout.text("docs/openapi.yaml")).get(0);
  }

  @Test
  void theFileListsExactlyTheRoutes(@TempDir Path folder) {
    Map<String, String> settings = new HashMap<>(Shared.SERVICE.settings());
    settings.putAll(
        Map.of(
            "topic.prefix",
            "api-" + UUID.randomUUID(),
            "topic.partitions",
            "1",
            "http.port",
            "0",
            "state.dir",
            folder.toString()));
    List<String> documented = new ArrayList<>();
    paths()
        .forEach(
            (path, item) ->
                item.getAsJsonObject()
                    .keySet()
                    .forEach(method -> documented.add(method + " " + path)));

    try (Service service = Service.start(Settings.of(settings))) {
      service.awaitReady(Http.PATIENCE);
      assertThat(service.routes())
          .filteredOn(route -> !route.path().matches("/|/console.*"))
          .extracting(route -> route.method().name().toLowerCase(Locale.ROOT) + " " + route.path())
          .containsExactlyInAnyOrderElementsOf(documented);
    }
  }

  @Test
  void eachRouteTakesExactlyItsDocumentedParameters() {
    paths()
        .forEach(
            (path, item) -> {
              if (!path.startsWith(GROUP)) return;
              boolean post = item.getAsJsonObject().has("post");
              String target = path.substring(GROUP.length()) + "?unknown=1";
              HttpResponse<byte[]> reply =
                  post
                      ? http.send(
                          http.reading(http.ops().owner(), target)
                              .POST(HttpRequest.BodyPublishers.noBody()))
                      : http.read(http.ops().owner(), target);
              String names =
                  parameters(item.getAsJsonObject().getAsJsonObject(post ? "post" : "get"))
                      .map(parameter -> parameter.get("name").getAsString())
                      .sorted()
                      .collect(Collectors.joining(", "));
              assertThat(Http.problem(reply, 400).getMessage())
                  .as(path)
                  .endsWith("; use " + (names.isEmpty() ? "none" : names));
            });
  }

  @Test
  void repliesFitTheirSchemas() {
    http.apply(
        schedule("x", "k", 3),
        action("schedule_graph { graph_id: 'x' tasks { name: 'a' kind: 'g' } }"),
        claim("k", 1, 600_000),
        action(
            "create_artifact { artifact_id: 'x' type: 't' source_job: 'x' attempt: 1 hash: '%s' }",
            "h".repeat(32)),
        action("record_derivation { name: 'x' }"),
        action("complete_job { job_id: 'x' attempt: 1 cache_key: 'x' }"));
    String opId = http.apply(noop()).getOpId();
    paths()
        .forEach(
            (path, item) -> {
              JsonObject get = item.getAsJsonObject().getAsJsonObject("get");
              if (get == null || !path.startsWith(GROUP) || path.endsWith("/chunk")) return;
              String query =
                  parameters(get)
                      .filter(parameter -> parameter.has("required"))
                      .map(parameter -> parameter.get("name").getAsString())
                      .map(
                          name ->
                              name
                                  + "="
                                  + (path.endsWith("/receipt")
                                      ? opId
                                      : name.equals("kind") ? "k" : "x"))
                      .collect(Collectors.joining("&", "?", ""));
              HttpResponse<byte[]> reply =
                  http.send(
                      http.reading(http.ops().owner(), path.substring(GROUP.length()) + query)
                          .setHeader("Accept", "*/*"));
              assertThat(reply.statusCode()).as(path).isEqualTo(200);
              String type = reply.headers().firstValue("Content-Type").orElseThrow();
              JsonObject schema = at(get, "responses", "200", "content", type, "schema");
              new String(reply.body(), UTF_8)
                  .lines()
                  .forEach(line -> assertFits(JsonParser.parseString(line), schema, path));
            });
  }

  @Test
  void everyDocumentedMetricExists() throws IOException {
    List<String> documented =
        Pattern.compile("`(muster_\\w+)`")
            .matcher(Checkout.text("docs/http-api.md"))
            .results()
            .map(it -> it.group(1))
            .toList();

    assertThat(documented).hasSizeGreaterThan(20);
    assertThat(http.text("/metrics").lines().map(line -> line.split("[ {]", -1)[0]))
        .containsAll(documented);
  }

  private void assertFits(JsonElement value, JsonObject reference, String where) {
    JsonObject schema = Yaml.resolved(spec, reference);
    switch (schema.get("type").getAsString()) {
      case "object" ->
          value
              .getAsJsonObject()
              .asMap()
              .forEach(
                  (name, field) -> {
                    assertThat(at(schema, "properties").keySet()).as(where).contains(name);
                    assertFits(field, at(schema, "properties", name), where + " " + name);
                  });
      case "array" ->
          value.getAsJsonArray().forEach(item -> assertFits(item, at(schema, "items"), where));
      case "string" -> assertThat(value.getAsJsonPrimitive().isString()).as(where).isTrue();
      case "boolean" -> assertThat(value.getAsJsonPrimitive().isBoolean()).as(where).isTrue();
      default -> assertThat(value.getAsJsonPrimitive().isNumber()).as(where).isTrue();
    }
    if (schema.has("enum"))
      assertThat(schema.getAsJsonArray("enum").asList()).as(where).contains(value);
  }

  private Map<String, JsonElement> paths() {
    return at(spec, "paths").asMap();
  }

  private Stream<JsonObject> parameters(JsonObject operation) {
    return operation.getAsJsonArray("parameters").asList().stream()
        .map(parameter -> Yaml.resolved(spec, parameter))
        .filter(parameter -> parameter.get("in").getAsString().equals("query"));
  }

  private static JsonObject at(JsonObject root, String... names) {
    JsonObject found = root;
    for (String name : names) found = Objects.requireNonNull(found.getAsJsonObject(name), name);
    return found;
  }
}
