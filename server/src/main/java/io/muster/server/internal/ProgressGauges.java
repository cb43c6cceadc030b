package io.muster.server.internal;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import io.muster.ops.internal.text.Text;
import io.muster.topology.internal.health.LingeringTransaction;
import io.muster.topology.internal.health.ProgressReport;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.common.TopicPartition;

/** Gauges for all partitions, whoever has them, so that one which nobody has is shown too. */
final class ProgressGauges {
  private static final int LABEL_BYTES = 255;

  private final int partitions;
  private final MultiGauge lag;
  private final MultiGauge stuck;
  private final MultiGauge transactions;

  ProgressGauges(MeterRegistry meters, int partitions) {
    this.partitions = partitions;
    this.lag = MultiGauge.builder("muster.partition.lag").register(meters);
    this.stuck = MultiGauge.builder("muster.partition.stuck.seconds").register(meters);
    this.transactions = MultiGauge.builder("muster.transaction.open.seconds").register(meters);
  }

  void refresh(ProgressReport report) {
    List<MultiGauge.Row<?>> lags = new ArrayList<>();
    List<MultiGauge.Row<?>> stalls = new ArrayList<>();
    for (int partition = 0; partition < partitions; partition++) {
      Tags tags = Tags.of("partition", Integer.toString(partition));
      lags.add(MultiGauge.Row.of(tags, report.lags().getOrDefault(partition, 0L)));
      ProgressReport.Stall stall = report.stalls().get(partition);
      stalls.add(
          stall == null || stall.isPassing()
              ? MultiGauge.Row.of(tags.and("cause", "none"), 0)
              : MultiGauge.Row.of(
                  tags.and("cause", stall.trouble().cause().code()), seconds(stall.lasted())));
    }
    lag.register(lags, true);
    stuck.register(stalls, true);

    List<MultiGauge.Row<?>> open = new ArrayList<>();
    for (LingeringTransaction each : report.transactions()) {
      TopicPartition log = each.partition();
      Tags tags =
          tags(log.topic(), "" + log.partition(), each.transactionalId(), "" + each.producerId());
      open.add(MultiGauge.Row.of(tags, seconds(each.age())));
    }
    // A series that is always there tells "none" from "not scraped".
    if (open.isEmpty()) open.add(MultiGauge.Row.of(tags("", "", "", ""), 0));
    transactions.register(open, true);
  }

  private static Tags tags(String topic, String partition, String id, String producer) {
    return Tags.of("topic", topic, "partition", partition)
        .and("transactional_id", Text.cut(id, LABEL_BYTES), "producer_id", producer);
  }

  private static double seconds(Duration time) {
    return time.toMillis() / 1_000.0;
  }
}
