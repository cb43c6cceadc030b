package io.muster.connect;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.connect.internal.EventRows;
import io.muster.connect.internal.JobRows;
import io.muster.connect.internal.PluginVersion;
import io.muster.ops.internal.kafka.Framing;
import io.muster.ops.internal.kafka.Topics;
import io.muster.proto.Event;
import io.muster.proto.Job;
import java.util.Map;
import org.apache.kafka.connect.components.Versioned;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.storage.Converter;
import org.jspecify.annotations.Nullable;

/**
 * Turns the keys and values of the events and roster topics into flat, typed records for stock
 * sinks. It tells the topics apart by how their names end, and needs no schema registry.
 */
public final class MusterConverter implements Converter, Versioned {
  private static final Topics SUFFIXES = new Topics("");

  private boolean forKeys;

  @Override
  public void configure(Map<String, ?> settings, boolean isKey) {
    forKeys = isKey;
  }

  @Override
  public SchemaAndValue toConnectData(String topic, byte @Nullable [] bytes) {
    if (bytes == null) return SchemaAndValue.NULL;
    try {
      if (topic.endsWith(SUFFIXES.events())) {
        return forKeys
            ? EventRows.KEY.row(new String(bytes, UTF_8))
            : EventRows.VALUE.row(Framing.parse(Event.parser(), bytes));
      }
      if (topic.endsWith(SUFFIXES.roster())) {
        return forKeys
            ? JobRows.key(new String(bytes, UTF_8))
            : JobRows.VALUE.row(Framing.parse(Job.parser(), bytes));
      }
    } catch (InvalidProtocolBufferException e) {
      throw new DataException("a record of " + topic + " was not written by Muster", e);
    }
    throw new DataException(
        "this converter reads topics whose names end in .events or .roster, not " + topic);
  }

  @Override
  public byte[] fromConnectData(String topic, Schema schema, Object value) {
    throw new DataException("this converter is for sinks; only the service writes " + topic);
  }

  @Override
  public String version() {
    return PluginVersion.VALUE;
  }
}
