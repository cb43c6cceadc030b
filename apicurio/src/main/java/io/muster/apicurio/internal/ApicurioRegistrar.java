package io.muster.apicurio.internal;

import com.google.protobuf.Message;
import io.apicurio.registry.resolver.config.SchemaResolverConfig;
import io.apicurio.registry.serde.protobuf.ProtobufKafkaSerializer;
import io.muster.ops.internal.kafka.Framing;
import io.muster.ops.internal.kafka.SchemaRegistrar;
import io.vertx.core.Vertx;
import java.util.HashMap;
import java.util.Map;

/**
 * Has Apicurio's serializer write an empty message, which registers its type and leaves just the
 * framing. System properties that start with {@code apicurio.registry.} configure the serializer.
 */
public final class ApicurioRegistrar implements SchemaRegistrar {
  private static final String PROPERTY_PREFIX = "apicurio.registry.";

  @Override
  public byte[] register(String registryUrl, String topic, Message type) {
    // Apicurio's shared Vert.x is never closed, and its threads would keep the JVM from exiting.
    Vertx vertx = Vertx.vertx();
    try (ProtobufKafkaSerializer<Message> serializer = new ProtobufKafkaSerializer<>()) {
      serializer.configure(settings(registryUrl, vertx), false);
      byte[] prefix = serializer.serialize(topic, type.getDefaultInstanceForType());
      if (Framing.messageStart(prefix) != prefix.length) {
        throw new IllegalStateException(
            "the " + PROPERTY_PREFIX + "* properties ask for a framing that Muster cannot read");
      }
      return prefix;
    } finally {
      vertx.close();
    }
  }

  private static Map<String, Object> settings(String registryUrl, Vertx vertx) {
    Map<String, Object> settings = new HashMap<>();
    settings.put(SchemaResolverConfig.AUTO_REGISTER_ARTIFACT, true);
    settings.put(SchemaResolverConfig.RETRY_COUNT, 0);
    for (String name : System.getProperties().stringPropertyNames()) {
      if (name.startsWith(PROPERTY_PREFIX)) settings.put(name, System.getProperty(name));
    }
    settings.put(SchemaResolverConfig.REGISTRY_URL, registryUrl);
    settings.put(SchemaResolverConfig.VERTX_INSTANCE, vertx);
    return settings;
  }
}
