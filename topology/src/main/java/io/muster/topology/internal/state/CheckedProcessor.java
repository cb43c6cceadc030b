package io.muster.topology.internal.state;

import io.muster.processors.internal.RulesStore;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;

/** Has a partition's state checked before the stage that applies ops to it starts. */
public record CheckedProcessor(StateCheck check, Processor<byte[], Object, byte[], Object> stage)
    implements Processor<byte[], Object, byte[], Object> {
  @Override
  public void init(ProcessorContext<byte[], Object> context) {
    check.opened(context.taskId().partition(), context.getStateStore(RulesStore.NAME));
    stage.init(context);
  }

  @Override
  public void process(Record<byte[], Object> record) {
    stage.process(record);
  }

  @Override
  public void close() {
    stage.close();
  }
}
