package io.muster.processors.internal.verify;

import io.muster.ops.internal.kafka.Partitions;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.op.UnusableRecordException;
import io.muster.ops.internal.statement.RestoreRecord;
import io.muster.ops.internal.statement.VerifiedLogBatch;
import io.muster.processors.internal.Installation;
import io.muster.processors.internal.output.Hearing;
import io.muster.processors.internal.output.Outputs;
import io.muster.processors.internal.output.PipelineMeters;
import io.muster.processors.internal.output.Sink;
import io.muster.processors.internal.partition.CommitPacer;
import io.muster.proto.RejectedRecord;
import java.util.Arrays;
import java.util.Objects;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.jspecify.annotations.Nullable;

/** Passes on validly signed ops that are where they belong. It keeps no state. */
public final class VerifyProcessor implements Processor<byte[], byte[], byte[], Object> {
  private final Installation installation;
  private final Lookahead lookahead;
  private final CommitPacer pacer;
  private final PipelineMeters meters;
  private @Nullable ProcessorContext<byte[], Object> context;

  public VerifyProcessor(
      Installation installation, Lookahead lookahead, CommitPacer pacer, PipelineMeters meters) {
    this.installation = installation;
    this.lookahead = lookahead;
    this.pacer = pacer;
    this.meters = meters;
  }

  @Override
  public void init(ProcessorContext<byte[], Object> context) {
    this.context = context;
  }

  @Override
  public void process(Record<byte[], byte[]> record) {
    ProcessorContext<byte[], Object> out = Objects.requireNonNull(context);

    RecordMetadata source = out.recordMetadata().orElseThrow();
    Verdict verdict = lookahead.verdict(source.partition(), source.offset(), record.value());
    if (verdict instanceof Verdict.Bad
        && record.headers().lastHeader(RestoreRecord.HEADER) != null) {
      verdict = restoreStep(record, source.partition());
    } else if (verdict instanceof Verdict.Bad
        && record.headers().lastHeader(VerifiedLogBatch.HEADER) != null) {
      verdict = logBatch(record);
    }
    if (verdict instanceof Verdict.Restore restore) {
      out.forward(
          new Record<>(record.key(), restore.record(), record.timestamp()), Sink.APPLY.node());
    } else if (verdict instanceof Verdict.Good good) {
      ArrivedOp arrived = new ArrivedOp(good.op(), Hearing.of(record.headers()));
      route(out, record, source.partition(), good.op().groupId(), arrived);
    } else if (verdict instanceof Verdict.Logs logs) {
      route(out, record, source.partition(), logs.batch().groupId(), logs.batch());
    } else if (verdict instanceof Verdict.Bad bad) {
      meters.rejected(bad.fault());
      new Outputs(out).reject(bad.fault(), bad.detail(), record.value(), record.timestamp());
      pacer.await();
    }
    pacer.processed(out::commit);
  }

  @Override
  public void close() {
    pacer.taskClosed();
    if (context != null) lookahead.forget(context.taskId().partition());
  }

  /** A misplaced step is not republished, since that would change the order of a run's steps. */
  private Verdict restoreStep(Record<byte[], byte[]> record, int partition) {
    try {
      RestoreRecord step = RestoreRecord.read(record.value());
      if (partition == installation.partitionOf(step.step().getGroupId()))
        return new Verdict.Restore(step);
      return new Verdict.Bad(
          RejectedRecord.Fault.UNREADABLE, "the restore step is not on its group's partition");
    } catch (UnusableRecordException e) {
      return new Verdict.Bad(e.fault(), e.detail());
    }
  }

  private static Verdict logBatch(Record<byte[], byte[]> record) {
    try {
      return new Verdict.Logs(VerifiedLogBatch.read(record.value()));
    } catch (UnusableRecordException e) {
      return new Verdict.Bad(e.fault(), e.detail());
    }
  }

  /** New records leave the sender's headers behind, which nobody has checked. */
  private void route(
      ProcessorContext<byte[], Object> out,
      Record<byte[], byte[]> record,
      int partition,
      String groupId,
      Object verified) {
    byte[] key = Topics.key(groupId);
    if (Arrays.equals(key, record.key())
        && partition == Partitions.ofKey(key, installation.partitions())) {
      out.forward(new Record<>(key, verified, record.timestamp()), Sink.APPLY.node());
    } else {
      meters.republished();
      pacer.await();
      Record<byte[], byte[]> moved = new Record<>(key, record.value(), record.timestamp());
      if (verified instanceof VerifiedLogBatch)
        moved.headers().add(VerifiedLogBatch.HEADER, new byte[0]);
      out.forward(moved, Sink.REPUBLISHED.node());
    }
  }
}
