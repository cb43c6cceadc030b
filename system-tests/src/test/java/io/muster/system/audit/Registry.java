package io.muster.system.audit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.Message;
import io.muster.cli.MusterProcess;
import io.muster.embedded.LoopbackPorts;
import io.muster.ops.internal.kafka.RegistrarLoader;
import io.muster.system.Checkout;
import io.muster.system.Jdk;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.serialization.Serializer;

/**
 * An Apicurio server as a process, and Apicurio's own serializer, which is not on the classpath.
 */
final class Registry implements AutoCloseable {
  private static final Path BUILT = Checkout.file("apicurio/target");

  private final Path home;
  private final int port = LoopbackPorts.free();
  private final Class<?> vertxClass;
  private final Object vertx;
  private MusterProcess server;

  Registry(Path home) throws IOException, ReflectiveOperationException {
    this.home = home;
    System.setProperty("muster.apicurio", BUILT.resolve("lib").toString());
    vertxClass =
        RegistrarLoader.load().getClass().getClassLoader().loadClass("io.vertx.core.Vertx");
    vertx = withApicurio(() -> vertxClass.getMethod("vertx").invoke(null));
  }

  String url() {
    return "http://127.0.0.1:" + port + "/apis/registry/v2";
  }

  void start() {
    Path jar = BUILT.resolve("server/apicurio-registry-app-2.3.1.Final-runner.jar");
    assertThat(jar).as("the registry server, which the full profile fetches").exists();
    List<String> command =
        List.of(
            Jdk.program("java"),
            "-XX:TieredStopAtLevel=1",
            "-Dquarkus.http.host=127.0.0.1",
            "-Dquarkus.http.port=" + port,
            "-jar",
            jar.toString());
    server = MusterProcess.launch(home, Map.of(), command);
    await()
        .atMost(Site.PATIENCE)
        .untilAsserted(() -> assertThat(server.out()).contains("Listening on"));
  }

  void stop() {
    if (server != null) server.kill();
  }

  String artifacts() throws IOException {
    try (InputStream reply =
        URI.create(url() + "/search/artifacts?limit=100").toURL().openStream()) {
      return new String(reply.readAllBytes(), StandardCharsets.UTF_8);
    }
  }

  @SuppressWarnings("unchecked")
  Serializer<Message> serializer(Map<String, Object> extra) throws ReflectiveOperationException {
    Map<String, Object> settings = new HashMap<>(extra);
    settings.put("apicurio.registry.url", url());
    settings.put("apicurio.registry.auto-register", true);
    settings.put("apicurio.registry.vertx.instance", vertx);
    Class<?> type =
        vertxClass
            .getClassLoader()
            .loadClass("io.apicurio.registry.serde.protobuf.ProtobufKafkaSerializer");
    Serializer<Message> serializer = (Serializer<Message>) type.getConstructor().newInstance();
    return withApicurio(
        () -> {
          serializer.configure(settings, false);
          return serializer;
        });
  }

  @Override
  public void close() throws ReflectiveOperationException {
    stop();
    vertxClass.getMethod("close").invoke(vertx);
    System.clearProperty("muster.apicurio");
  }

  private interface Reflective<T> {
    T call() throws ReflectiveOperationException;
  }

  /** Apicurio and Vert.x look up their parts through the thread's class loader. */
  private <T> T withApicurio(Reflective<T> action) throws ReflectiveOperationException {
    ClassLoader before = Thread.currentThread().getContextClassLoader();
    Thread.currentThread().setContextClassLoader(vertxClass.getClassLoader());
    try {
      return action.call();
    } finally {
      Thread.currentThread().setContextClassLoader(before);
    }
  }
}
