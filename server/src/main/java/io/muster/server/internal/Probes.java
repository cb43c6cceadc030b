package io.muster.server.internal;

import io.javalin.http.Context;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.muster.topology.internal.Pipeline;
import java.util.Optional;
import java.util.function.Supplier;

/** Liveness, readiness and metrics. None of them needs a token. */
final class Probes {
  private static final String TEXT = "text/plain; charset=utf-8";

  private final ApiBackends backends;
  private final Pipeline pipeline;
  private final GroupGauges groups;
  private final ProgressGauges progress;

  Probes(ApiBackends backends) {
    this.backends = backends;
    this.pipeline = backends.pipeline();
    this.groups = new GroupGauges(backends.meters(), pipeline.partitions());
    this.progress = new ProgressGauges(backends.meters(), backends.installation().partitions());
    gauge("muster.ready", () -> pipeline.notReady().isEmpty() ? 1 : 0);
    gauge("muster.partitions.active", () -> pipeline.partitions().all().size());
    gauge("muster.ops.lag", pipeline.health()::lag);
    gauge("muster.restore.remaining", pipeline.restoration()::remaining);
    gauge("muster.rocksdb.memory.bytes", pipeline.memory()::usedBytes);
    new JvmMemoryMetrics().bindTo(backends.meters());
    new JvmThreadMetrics().bindTo(backends.meters());
    new UptimeMetrics().bindTo(backends.meters());
  }

  void health(Context context) {
    boolean stopped = pipeline.stopped().isDone();
    context.status(stopped ? 503 : 200).contentType(TEXT).result(stopped ? "stopped\n" : "ok\n");
  }

  void readiness(Context context) {
    Optional<String> why = pipeline.notReady();
    StringBuilder text = new StringBuilder(why.orElse("ready")).append('\n');
    // Anyone may read this, so the particulars are left to the log and to doctor.
    pipeline
        .health()
        .progress()
        .stalls()
        .forEach(
            (partition, stall) ->
                text.append(
                    "partition %s %s: %s\n"
                        .formatted(
                            partition,
                            stall.isPassing() ? "waits" : "is stuck",
                            stall.trouble().cause().code())));
    if (!pipeline.health().progress().stalls().isEmpty())
      text.append("'muster doctor' tells more\n");
    context.status(why.isPresent() ? 503 : 200).contentType(TEXT).result(text.toString());
  }

  synchronized void metrics(Context context) {
    groups.refresh(System.currentTimeMillis());
    progress.refresh(pipeline.health().progress());
    context
        .contentType("text/plain; version=0.0.4; charset=utf-8")
        .result(backends.meters().scrape());
  }

  private void gauge(String name, Supplier<Number> value) {
    Gauge.builder(name, value).register(backends.meters());
  }
}
