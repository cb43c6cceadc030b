package io.muster.cli.internal.bench;

import com.google.gson.JsonObject;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.client.Muster;
import io.muster.load.internal.Load;
import io.muster.load.internal.Workload;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.proto.Settings;
import java.util.Locale;
import java.util.UUID;
import java.util.function.Function;
import org.HdrHistogram.Histogram;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "bench",
    description = {
      "Measure the jobs a second and the latency of one group on the current server.",
      "It founds a group of its own, so the key must be a founder. The jobs are evicted after ten"
          + " minutes; their audit entries stay."
    },
    footer = {"muster bench", "muster bench --jobs 500000 --rate 5000"})
public final class BenchCommand implements Subcommand {
  @Option(
      names = "--jobs",
      paramLabel = "N",
      description = "Jobs in the timed round. Default 100000.")
  int jobs = 100_000;

  @Option(
      names = "--rate",
      paramLabel = "N",
      description = "Jobs a second while latency is timed. Default 1000.")
  int rate = 1_000;

  @Option(
      names = "--seconds",
      paramLabel = "N",
      description = "How long latency is timed. Default 10.")
  int seconds = 10;

  @Option(
      names = "--concurrency",
      paramLabel = "N",
      description = "The worker's slots. Default 10000.")
  int concurrency = Workload.DEFAULT_CONCURRENCY;

  @Override
  public void run(Invocation invocation) throws InterruptedException {
    checkRange("--jobs", jobs, 100_000_000);
    checkRange("--rate", rate, 1_000_000);
    checkRange("--seconds", seconds, 300);
    checkRange("--concurrency", concurrency, 10_000);
    String name = "bench-" + UUID.randomUUID();
    String groupId = GroupIds.of(invocation.signer().did(), name);
    Function<SigningKey, Muster> connect =
        key -> invocation.connection(invocation.server(), key, groupId).connect();
    try (Muster owner = connect.apply(invocation.signer())) {
      owner.admin().create(name, Settings.newBuilder().setJobRetentionMs(600_000).build());
      try (Workload workload = new Workload(owner, connect, concurrency)) {
        invocation.out().note("warming up");
        workload.finish(Math.min(jobs, 100_000));
        invocation.out().note("timing " + jobs + " jobs");
        double perSecond = jobs / workload.finish(jobs);
        invocation.out().note("timing latency for " + seconds + " s");
        report(invocation, groupId, perSecond, workload.latency(rate * seconds, rate));
      }
    }
  }

  private void report(Invocation invocation, String groupId, double perSecond, Histogram micros) {
    double medianMs = Load.percentileMs(micros, 50);
    double p99Ms = Load.percentileMs(micros, 99);
    JsonObject row = new JsonObject();
    row.addProperty("groupId", groupId);
    row.addProperty("jobs", jobs);
    row.addProperty("jobsPerSecond", Math.round(perSecond));
    row.addProperty("rate", rate);
    row.addProperty("medianMs", medianMs);
    row.addProperty("p99Ms", p99Ms);
    String text =
        String.format(
            Locale.ROOT,
            "%,.0f jobs/s; submit to handler start at %,d jobs/s: median %.1f ms, p99 %.1f ms",
            perSecond,
            rate,
            medianMs,
            p99Ms);
    invocation.out().result(row, text);
  }

  private static void checkRange(String option, int value, int most) {
    if (value < 1 || value > most) {
      throw CommandException.badInput(option + " must be from 1 to " + most + ", not " + value);
    }
  }
}
