package io.muster.client.internal.transport;

import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.client.internal.ConnectOptions;
import io.muster.client.internal.Futures;
import io.muster.ops.GroupIds;
import io.muster.ops.internal.kafka.RecordFramer;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.statement.VerifiedLogBatch;
import io.muster.proto.Op;
import io.muster.proto.Receipt;
import io.muster.proto.SignedOp;
import io.muster.proto.Tick;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.function.Function;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.jspecify.annotations.Nullable;

/** Writes the ops topic and reads the events topic itself, with no HTTP in between. */
public final class KafkaTransport implements Transport {
  private static final int FORWARDED_AT_ONCE = 10_000;

  private final ConnectOptions options;
  private final KafkaCluster cluster;
  private final Retrier retrier;
  private final RecordFramer framer;
  private final Set<Frames> streams = ConcurrentHashMap.newKeySet();
  private @Nullable KafkaProducer<byte[], Object> producer;
  private volatile boolean topicsExist;

  private KafkaTransport(ConnectOptions options, Retrier retrier) {
    this.options = options;
    this.cluster = new KafkaCluster(options.url(), options.kafkaProperties());
    this.retrier = retrier;
    this.framer = RecordFramer.forOps(options.registryUrl(), options.topics());
  }

  /** Returns the interface, so that a caller that never gets here loads nothing of Kafka. */
  public static Transport create(ConnectOptions options, Retrier retrier) {
    return new KafkaTransport(options, retrier);
  }

  @Override
  public boolean answers() {
    return false;
  }

  @Override
  public @Nullable Receipt publish(VerifiedOp op, boolean wantReceipt) {
    store(List.of(op.signed()), unused -> op.groupId());
    return null;
  }

  @Override
  public void publishLogs(VerifiedLogBatch batch) {
    store(
        List.of(batch.signed()),
        unused -> batch.groupId(),
        new RecordHeader(VerifiedLogBatch.HEADER, new byte[0]));
  }

  @Override
  public void forward(List<SignedOp> ops) {
    for (int from = 0; from < ops.size(); from += FORWARDED_AT_ONCE) {
      List<SignedOp> some = ops.subList(from, Math.min(ops.size(), from + FORWARDED_AT_ONCE));
      retrier.call(() -> store(some, this::groupOf));
    }
  }

  /** A broker tells its time only by dating a record. The rules keep nothing of an op this old. */
  @Override
  public long timeMs() {
    Op.Builder stale =
        Op.newBuilder().setGroupId(options.groupId()).setHlc(HybridClock.reading(1, 0));
    stale.addActionsBuilder().setTick(Tick.getDefaultInstance());
    return store(
        List.of(VerifiedOp.sign(options.key(), stale).signed()), unused -> options.groupId());
  }

  @Override
  public Frames open(Subscription subscription) {
    Frames frames = KafkaFrames.open(cluster, options, subscription, streams::remove);
    streams.add(frames);
    topicsExist = true;
    return frames;
  }

  @Override
  public void close() {
    streams.forEach(Frames::close);
    framer.close();
    synchronized (this) {
      if (producer != null) producer.close(Duration.ZERO);
    }
  }

  /** Returns when the log took the last of the ops. */
  private long store(List<SignedOp> ops, Function<SignedOp, String> groups, Header... headers) {
    String topic = options.topics().ops();
    try {
      if (!topicsExist) checkTopic(topic);
      KafkaProducer<byte[], Object> out = producer();
      List<Future<RecordMetadata>> acks = new ArrayList<>();
      for (SignedOp op : ops) {
        Object value = cluster.hasSerializer() ? op : framer.frame(topic, op.toByteArray());
        byte[] key = Topics.key(groups.apply(op));
        var ack = out.send(new ProducerRecord<>(topic, null, key, value, List.of(headers)));
        // A record that fails at once must not be overtaken by the next.
        if (ack.isDone()) ack.get();
        acks.add(ack);
      }
      long appendedMs = 0;
      for (Future<RecordMetadata> ack : acks) appendedMs = ack.get().timestamp();
      return appendedMs;
    } catch (KafkaException | ExecutionException e) {
      throw cluster.failure(e);
    } catch (InterruptedException e) {
      throw Futures.interrupted(e);
    }
  }

  /** A producer would have the broker create a missing topic, with settings that are all wrong. */
  private void checkTopic(String topic) {
    try (KafkaConsumer<byte[], byte[]> consumer = cluster.consumer(Map.of())) {
      topicsExist = cluster.partitions(consumer, topic) > 0;
    }
  }

  private synchronized KafkaProducer<byte[], Object> producer() {
    retrier.checkOpen();
    if (producer == null) producer = cluster.producer();
    return producer;
  }

  private String groupOf(SignedOp signed) {
    try {
      String named = Op.parseFrom(signed.getOp()).getGroupId();
      return GroupIds.isValid(named) ? named : options.groupId();
    } catch (InvalidProtocolBufferException e) {
      return options.groupId();
    }
  }
}
