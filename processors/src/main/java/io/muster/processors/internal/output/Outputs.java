package io.muster.processors.internal.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Event;
import io.muster.proto.GroupRow;
import io.muster.proto.Job;
import io.muster.proto.RejectedRecord;
import io.muster.proto.SignedCheckpoint;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.state.Head;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.jspecify.annotations.Nullable;

/** Turns what a stage decided into records, which leave in the task's transaction. */
public final class Outputs {
  private static final int VERSION = 1;
  private static final int EXCERPT_BYTES = 1 << 10;

  private final ProcessorContext<byte[], Object> context;

  public Outputs(ProcessorContext<byte[], Object> context) {
    this.context = context;
  }

  /** Publishes a step's events and group rows. Its roster rows wait in {@link RosterRows}. */
  public void publish(String groupId, Step step) {
    byte[] key = Topics.key(groupId);
    for (Step.Emitted emitted : step.events()) {
      Event event = emitted.event();
      context.forward(
          new Record<>(key, emitted.bytes(), event.getLogTimeMs(), BackLinks.of(step, event)),
          Sink.EVENTS.node());
    }
    long timeMs = step.head().getLogTimeMs();

    for (Step.RowChange change : step.groupRows()) {
      GroupRow row = change.row();
      byte[] value = row == null ? null : row.toByteArray();
      send(Sink.GROUPS, rowKey(groupId, change.name()), value, timeMs);
    }
  }

  public void publish(RosterRows.Changes changes) {
    for (RosterRows.Row row : changes.rows()) {
      Job job = row.after();
      send(
          Sink.ROSTER,
          rowKey(changes.groupId(), row.jobId()),
          job == null ? null : job.toByteArray(),
          row.timeMs());
    }
  }

  public void heartbeat(String groupId, Head head, SignedCheckpoint checkpoint) {
    Event event =
        Event.newBuilder()
            .setVersion(VERSION)
            .setGroupId(groupId)
            .setSequence(head.getSequence())
            .setLogTimeMs(head.getLogTimeMs())
            .setHlc(head.getHlc())
            .setHeartbeat(checkpoint)
            .build();
    send(Sink.EVENTS, Topics.key(groupId), event.toByteArray(), head.getLogTimeMs());
  }

  /** Reports the record being processed. */
  public void reject(
      RejectedRecord.Fault fault, String detail, byte @Nullable [] value, long timeMs) {
    RecordMetadata source = context.recordMetadata().orElseThrow();
    RejectedRecord.Builder report =
        RejectedRecord.newBuilder()
            .setVersion(VERSION)
            .setReason(fault)
            .setDetail(Text.cut(detail, EXCERPT_BYTES))
            .setTopic(source.topic())
            .setPartition(source.partition())
            .setOffset(source.offset());
    if (value != null) {
      report.setSize(value.length);
      report.setExcerpt(ByteString.copyFrom(value, 0, Math.min(value.length, EXCERPT_BYTES)));
    }
    send(Sink.REJECTED, null, report.build().toByteArray(), timeMs);
  }

  private void send(Sink sink, byte @Nullable [] key, byte @Nullable [] value, long timeMs) {
    context.forward(new Record<>(key, value, timeMs), sink.node());
  }

  private static byte[] rowKey(String groupId, String row) {
    return Topics.rowKey(groupId, row).getBytes(UTF_8);
  }
}
