package io.muster.topology.internal;

import io.muster.ops.internal.kafka.RecordFramer;
import io.muster.ops.internal.kafka.Topics;
import io.muster.processors.internal.RulesStore;
import io.muster.processors.internal.apply.ApplyProcessor;
import io.muster.processors.internal.output.Sink;
import io.muster.processors.internal.partition.CommitHook;
import io.muster.processors.internal.partition.CommitPacer;
import io.muster.processors.internal.verify.Lookahead;
import io.muster.processors.internal.verify.VerifyProcessor;
import io.muster.topology.internal.state.CheckedProcessor;
import io.muster.topology.internal.state.StateCheck;
import java.util.Properties;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.Serializer;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.AutoOffsetReset;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.Materialized;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.Stores;

/**
 * The pipeline.
 *
 * <pre>
 * ops ─▶ verify ─▶ apply ─┬▶ events
 *  ▲       │              ├▶ roster ─▶ KTable
 *  └───────┤              └▶ groups ─▶ KTable
 *          ▼
 *       rejected
 * </pre>
 */
public final class MusterTopology {
  public static final String ROSTER_TABLE = "roster";
  public static final String GROUP_TABLE = "groups";

  private static final String SOURCE = "ops";
  private static final String VERIFY = "verify";

  private MusterTopology() {}

  static Topology build(
      ApplyProcessor.Shared shared,
      StateCheck check,
      Lookahead lookahead,
      CommitPacer pacer,
      RecordFramer framer,
      Properties config) {
    Topics topics = shared.installation().topics();
    StreamsBuilder tables = new StreamsBuilder();
    table(tables, topics.roster(), ROSTER_TABLE);
    table(tables, topics.groups(), GROUP_TABLE);

    String apply = Sink.APPLY.node();
    GroupPartitioner byGroup = new GroupPartitioner(shared.installation().partitions());
    Serializer<byte[]> bare = new ByteArraySerializer();
    Serializer<byte[]> framed = (topic, value) -> value == null ? null : framer.frame(topic, value);
    return tables
        .build(config)
        // With a policy of its own, the consumer reports an offset that is gone and does not reset
        // it.
        .addSource(
            AutoOffsetReset.earliest(),
            SOURCE,
            null,
            new ByteArrayDeserializer(),
            new ByteArrayDeserializer(),
            topics.ops())
        .addProcessor(
            VERIFY,
            () -> new VerifyProcessor(shared.installation(), lookahead, pacer, shared.meters()),
            SOURCE)
        .addProcessor(apply, () -> new CheckedProcessor(check, new ApplyProcessor(shared)), VERIFY)
        .addStateStore(rulesStore(), apply)
        .addStateStore(CommitHook.builder(), apply)
        // This makes one task of it all, so that a group's tables live where its rules do.
        .connectProcessorAndStateStores(apply, ROSTER_TABLE, GROUP_TABLE)
        .addSink(Sink.REPUBLISHED.node(), topics.ops(), bare, bare, byGroup, VERIFY)
        .addSink(Sink.REJECTED.node(), topics.rejected(), bare, framed, byGroup, VERIFY, apply)
        .addSink(Sink.EVENTS.node(), topics.events(), bare, framed, byGroup, apply)
        .addSink(Sink.ROSTER.node(), topics.roster(), bare, framed, byGroup, apply)
        .addSink(Sink.GROUPS.node(), topics.groups(), bare, framed, byGroup, apply);
  }

  /** Rows stay bytes until a query wants them. */
  private static void table(StreamsBuilder builder, String topic, String name) {
    builder.table(
        topic,
        Consumed.with(Serdes.Bytes(), Serdes.ByteArray()).withName(name + "-table"),
        Materialized.<Bytes, byte[]>as(TableStore.named(name)).withCachingDisabled());
  }

  private static StoreBuilder<KeyValueStore<Bytes, byte[]>> rulesStore() {
    return Stores.keyValueStoreBuilder(
        Stores.persistentKeyValueStore(RulesStore.NAME), Serdes.Bytes(), Serdes.ByteArray());
  }
}
