package io.muster.system.deploy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import io.muster.cli.Finished;
import io.muster.cli.MusterProcess;
import io.muster.client.Muster;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.rules.internal.Capabilities;
import io.muster.system.Checkout;
import io.muster.system.Yaml;
import io.muster.testkit.TestBroker;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The manifests build, fit the Kubernetes and KEDA schemas, and their containers' commands work.
 */
@Tag("full")
class KubernetesTest {
  private static final String CONTAINER = "spec.template.spec.containers.0";

  private final SigningKey owner = SigningKey.generate();
  private final SigningKey worker = SigningKey.generate();
  private final String groupId = GroupIds.of(owner.did(), "default");

  @TempDir Path folder;

  @Test
  void everyManifestFitsItsSchema() throws IOException {
    List<JsonObject> manifests = new ArrayList<>(build());
    manifests.addAll(kustomize(Checkout.file("k8s/scaling")));
    assertThat(manifests)
        .extracting(manifest -> manifest.get("kind").getAsString())
        .contains(
            "StatefulSet",
            "Deployment",
            "Service",
            "Secret",
            "NetworkPolicy",
            "PodDisruptionBudget",
            "ScaledObject");
    run(
            "npm",
            "install",
            "--no-audit",
            "--no-fund",
            "--prefix",
            ".",
            "typescript@7.0.2",
            "kubernetes-models@5.1.0",
            "@kubernetes-models/keda@2.0.0")
        .ok();

    checkTypes(manifests).ok();
    named(manifests, "StatefulSet").getAsJsonObject("spec").addProperty("replica", 3);
    assertThat(checkTypes(manifests).out()).contains("replica", "does not exist");
  }

  @Test
  void aServicePodAndAWorkerPodRunAJob() throws Exception {
    List<JsonObject> manifests = build();
    try (Containers containers = new Containers(folder)) {
      JsonObject set = named(manifests, "StatefulSet");
      // The one test broker stands in for the cluster, which the settings must be told.
      Map<String, String> cluster =
          Map.of(
              "MUSTER_KAFKA_BOOTSTRAP_SERVERS", TestBroker.shared().bootstrapServers(),
              "MUSTER_TOPIC_REPLICATION", "1",
              "MUSTER_TOPIC_PREFIX", "pods");
      MusterProcess pod = start(containers, manifests, set, cluster);
      for (String probe : List.of("startupProbe", "livenessProbe", "readinessProbe")) {
        String path = Yaml.at(set, CONTAINER + "." + probe + ".httpGet.path").getAsString();
        List<String> get = List.of("curl", "-fsS", "http://muster:7411" + path);
        await()
            .atMost(Containers.PATIENCE)
            .pollInterval(Duration.ofSeconds(1))
            .failFast(() -> assertThat(pod.handle().isAlive()).as(pod.err()).isTrue())
            .until(() -> containers.start("probe", Map.of(), get).awaitExit().exitCode() == 0);
      }
      try (Muster muster = Muster.connect(containers.local("http://muster:7411"), owner, groupId)) {
        muster.admin().create("default");
        muster.admin().addMember(worker.did(), Capabilities.ALL);
        start(containers, manifests, named(manifests, "Deployment"), Map.of());
        assertThat(
                muster.submit("greet", "hello".getBytes(UTF_8)).result().get(4, TimeUnit.MINUTES))
            .asString(UTF_8)
            .isEqualTo("HELLO");
      }
    }
  }

  /** Fills in a copy of the folder as the operations page says, and builds it. */
  private List<JsonObject> build() throws IOException {
    Path copy = Files.createDirectories(folder.resolve("k8s"));
    try (Stream<Path> files = Files.list(Checkout.file("k8s"))) {
      for (Path file : files.filter(it -> it.toString().matches(".*\\.(yaml|env)")).toList()) {
        String text =
            Files.readString(file)
                .replace("FOUNDERS=", "FOUNDERS=" + owner.did())
                .replace("GROUP=", "GROUP=" + groupId);
        Files.writeString(copy.resolve(file.getFileName()), text);
      }
    }
    SigningKey.generate().save(copy.resolve("service.key"));
    worker.save(copy.resolve("worker.key"));
    return kustomize(copy);
  }

  private List<JsonObject> kustomize(Path source) {
    return Yaml.documents(run("kubectl", "kustomize", source.toString()).ok().out());
  }

  /** The packages give the schemas as TypeScript types, which also catch unknown fields. */
  private Finished checkTypes(List<JsonObject> manifests) throws IOException {
    StringBuilder source = new StringBuilder();
    for (int at = 0; at < manifests.size(); at++) {
      JsonObject manifest = manifests.get(at);
      String kind = manifest.get("kind").getAsString();
      String models = kind.equals("ScaledObject") ? "@kubernetes-models/keda" : "kubernetes-models";
      String module = models + "/" + manifest.get("apiVersion").getAsString() + "/" + kind;
      source.append(
          "export const m%s: import('%s').I%s = %s;\n".formatted(at, module, kind, manifest));
    }
    Files.writeString(folder.resolve("manifests.ts"), source);
    return run(
        "node_modules/.bin/tsc",
        "--noEmit",
        "--strict",
        "--skipLibCheck",
        "--module",
        "preserve",
        "manifests.ts");
  }

  private MusterProcess start(
      Containers containers,
      List<JsonObject> manifests,
      JsonObject workload,
      Map<String, String> overrides)
      throws IOException {
    String pod = Yaml.at(workload, "metadata.name").getAsString() + "-0";
    JsonElement container = Yaml.at(workload, CONTAINER);
    JsonObject settings =
        named(manifests, Yaml.at(container, "envFrom.0.configMapRef.name").getAsString());
    Map<String, String> environment = Yaml.entries(settings.get("data"));
    for (JsonElement variable : Yaml.at(container, "env").getAsJsonArray()) {
      JsonElement given = Yaml.at(variable, "value");
      String value = given == null ? pod : given.getAsString();
      for (var known : environment.entrySet())
        value = value.replace("$(" + known.getKey() + ")", known.getValue());
      environment.put(Yaml.at(variable, "name").getAsString(), value);
    }
    environment.putAll(overrides);
    JsonObject secret =
        named(
            manifests,
            Yaml.at(workload, "spec.template.spec.volumes.0.secret.secretName").getAsString());
    Path mount = Files.createDirectories(Path.of(containers.local("/etc/muster")));
    for (var file : Yaml.entries(secret.get("data")).entrySet()) {
      Files.write(mount.resolve(file.getKey()), Base64.getMimeDecoder().decode(file.getValue()));
    }
    List<String> command = new ArrayList<>(List.of("muster"));
    command.addAll(Yaml.strings(Yaml.at(container, "args")));
    return containers.start(pod, environment, command);
  }

  private Finished run(String... command) {
    return MusterProcess.launch(
            folder, Map.of(), Stream.concat(Stream.of("env"), Stream.of(command)).toList())
        .awaitExit();
  }

  /** Finds a manifest by its kind or its name. */
  private static JsonObject named(List<JsonObject> manifests, String name) {
    return manifests.stream()
        .filter(
            it ->
                Stream.of("kind", "metadata.name")
                    .anyMatch(path -> Yaml.at(it, path).getAsString().equals(name)))
        .findFirst()
        .orElseThrow(() -> new AssertionError("no manifest is " + name));
  }
}
