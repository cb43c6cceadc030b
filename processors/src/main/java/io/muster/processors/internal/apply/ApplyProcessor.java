package io.muster.processors.internal.apply;

import io.muster.ops.internal.statement.RestoreRecord;
import io.muster.ops.internal.statement.VerifiedLogBatch;
import io.muster.processors.internal.Installation;
import io.muster.processors.internal.StepListener;
import io.muster.processors.internal.output.OpPublisher;
import io.muster.processors.internal.output.PipelineMeters;
import io.muster.processors.internal.partition.ActivePartitions;
import io.muster.processors.internal.partition.CommitPacer;
import io.muster.processors.internal.verify.ArrivedOp;
import java.util.Objects;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/** Runs each verified op through the rules, and publishes what they decide. */
public final class ApplyProcessor implements Processor<byte[], Object, byte[], Object> {
  private final Shared shared;
  private @Nullable Applier applier;

  /** What the tasks of one instance share. */
  public record Shared(
      Installation installation,
      OpPublisher chores,
      ActivePartitions partitions,
      PipelineMeters meters,
      CommitPacer pacer,
      StepListener listener) {}

  public ApplyProcessor(Shared shared) {
    this.shared = shared;
  }

  /** Streams calls this once the stores are restored, and again each time the task resumes. */
  @Override
  public void init(ProcessorContext<byte[], Object> context) {
    applier = new Applier(shared, context);
  }

  @Override
  public void process(Record<byte[], Object> record) {
    Applier running = Objects.requireNonNull(applier);
    if (record.value() instanceof RestoreRecord step) running.restore(step, record.timestamp());
    else if (record.value() instanceof VerifiedLogBatch batch)
      running.log(batch, record.timestamp());
    else running.apply((ArrivedOp) record.value(), record.timestamp());
  }

  @Override
  public void close() {
    if (applier != null) applier.close();
    applier = null;
  }
}
