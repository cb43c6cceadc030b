package io.muster.ops.internal.kafka;

import com.google.protobuf.Message;

/** The boundary to the optional module that holds a schema registry's client. */
public interface SchemaRegistrar {
  /**
   * Registers the message's type as that of the topic's values, and returns the bytes that the
   * registry's serializer puts before each of them. It throws if the registry does not answer.
   */
  byte[] register(String registryUrl, String topic, Message type);
}
