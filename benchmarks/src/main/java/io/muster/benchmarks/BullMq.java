package io.muster.benchmarks;

import com.google.gson.JsonObject;
import io.muster.load.internal.Load;
import java.io.IOException;
import java.util.Map;
import org.HdrHistogram.Histogram;

/** BullMQ with a number of workers, each a process of its own with that many slots. */
record BullMq(BullMqProcess process, int workers, int slots) implements JobQueue {
  static final Conditions REDIS =
      new Conditions(
          "removeOnComplete, appendfsync everysec",
          "a crash of any process, and a power cut about a second later");

  @Override
  public String name() {
    return "BullMQ";
  }

  @Override
  public Conditions conditions() {
    return REDIS.and(workers + (workers == 1 ? " worker" : " workers") + ", concurrency " + slots);
  }

  @Override
  public double finish(int jobs) throws IOException {
    return seconds(Map.of("jobs", jobs, "workers", workers, "slots", slots));
  }

  @Override
  public double drain(int jobs, int slots, long handlerMs) throws IOException {
    return seconds(
        Map.of(
            "jobs", jobs, "workers", 1, "slots", slots, "handlerMs", handlerMs, "backlog", true));
  }

  @Override
  public Histogram latency(int jobs, int perSecond) throws IOException {
    Histogram micros = Load.histogram();
    JsonObject answer =
        process.ask(
            Map.of("jobs", jobs, "workers", workers, "slots", slots, "perSecond", perSecond));
    answer
        .getAsJsonArray("micros")
        .forEach(each -> micros.recordValue(Math.round(each.getAsDouble())));
    return micros;
  }

  private double seconds(Map<String, ?> round) throws IOException {
    return process.ask(round).get("seconds").getAsDouble();
  }
}
