package io.muster.cli.internal.offline;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.home.LocalGroup;
import io.muster.cli.internal.output.Output;
import io.muster.client.Follower;
import io.muster.client.Muster;
import io.muster.client.MusterException;
import io.muster.client.Replica;
import io.muster.client.ReplicaCoverage;
import io.muster.client.RequestException;
import io.muster.client.internal.Futures;
import io.muster.proto.Outcome;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "sync",
    description = {
      "Send the outbox, print each op's final receipt, and bring the replica up to date.",
      "The exit code is 1 if an op was refused or is still undecided."
    },
    footer = {"muster sync", "muster sync --follow --metrics muster.prom"})
public final class SyncCommand implements Subcommand {
  private static final long METRICS_SECONDS = 5;

  @Option(names = "--follow", description = "Stay in step, through any outage, until stopped.")
  boolean follows;

  @Option(names = "--no-replica", description = "Only send the outbox.")
  boolean outboxOnly;

  @Option(names = "--status", description = "End with what 'muster replica status' prints.")
  boolean printsStatus;

  @Mixin TrustOption trust = new TrustOption();

  @Option(
      names = "--wait",
      paramLabel = "TIME",
      description = "How long to wait for ops that the group has buffered. The default is 10s.")
  Duration bufferWait = Duration.ofSeconds(10);

  @Option(
      names = "--metrics",
      paramLabel = "FILE",
      description = "Keep the counts in this file, in the text format of Prometheus.")
  @Nullable Path metrics;

  private int refused;

  @Override
  public void run(Invocation invocation) throws IOException, InterruptedException {
    try (LocalGroup local = trust.open(invocation);
        Muster muster = invocation.connection().connect()) {
      publishMetrics(local);
      try {
        if (follows) follow(invocation, local, muster);
        else once(invocation.out(), local, muster);
      } finally {
        publishMetrics(local);
      }
    }
  }

  private void once(Output out, LocalGroup local, Muster muster) {
    List<Receipt> undecided =
        local.outbox().sync(muster, bufferWait, receipt -> print(out, receipt));
    undecided.forEach(receipt -> out.result(receipt, "waiting " + describe(receipt)));
    if (!outboxOnly) syncReplica(out, local.replica(), muster);
    if (printsStatus) ReplicaStatus.print(out, local, trust.pinsKeys());
    if (refused + undecided.size() > 0) {
      throw CommandException.failed(
          "%s refused in whole or in part, and %s still undecided; the lines above give the reasons"
              .formatted(Output.count(refused, "op"), undecided.size()));
    }
  }

  private static void syncReplica(Output out, Replica replica, Muster muster) {
    try {
      replica.sync(muster, out::note);
      out.note("the replica is at " + standing(replica));
    } catch (RequestException e) {
      // Nobody signs a refusal, so it cannot excuse the entries that came before it.
      if (replica.metrics().opsCaughtUp() > 0) throw e;
      forgiveIfNotAllowed(out, replica, e);
    }
  }

  private void follow(Invocation invocation, LocalGroup local, Muster muster)
      throws IOException, InterruptedException {
    Output out = invocation.out();
    CompletableFuture<Void> stop = invocation.stopSignal();
    try (Follower replica = outboxOnly ? null : local.replica().follow(muster, out::note);
        Follower outbox =
            local.outbox().follow(muster, receipt -> print(out, receipt), out::note)) {
      CompletableFuture<Object> ended = CompletableFuture.anyOf(stop, outbox.stopped());
      if (replica != null) {
        var replicaFailed =
            replica
                .stopped()
                .exceptionallyCompose(
                    failure -> {
                      forgiveIfNotAllowed(out, local.replica(), Futures.failure(failure));
                      return stop;
                    });
        ended = CompletableFuture.anyOf(ended, replicaFailed);
      }
      while (!ended.isDone()) {
        Futures.awaitQuietly(ended, TimeUnit.SECONDS.toMillis(METRICS_SECONDS));
        if (Thread.interrupted()) throw new InterruptedException();
        publishMetrics(local);
      }
      Muster.await(ended);
    }
    if (printsStatus) ReplicaStatus.print(out, local, trust.pinsKeys());
  }

  /** An outbox is of use to every member, and a replica only to those who may read everything. */
  private static void forgiveIfNotAllowed(Output out, Replica replica, MusterException failure) {
    if (!(failure instanceof RequestException request) || request.status() != 403) throw failure;
    try {
      out.note("the replica stays at " + standing(replica));
      out.note("it cannot be synced, since " + failure.getMessage());
    } catch (RequestException noReplica) {
      out.note("no replica is kept, since " + failure.getMessage());
    }
  }

  private static String standing(Replica replica) {
    ReplicaCoverage coverage = replica.coverage();
    return LocalGroup.position(coverage.position()) + "; " + coverage.describe();
  }

  private void print(Output out, Receipt receipt) {
    if (receipt.getStatus() != Receipt.Status.APPLIED) refused++;
    out.result(receipt, Output.word(receipt.getStatus()) + " " + out.names().in(describe(receipt)));
    if (out.isJson() || receipt.getOutcomesCount() == 1) return;
    for (int i = 0; i < receipt.getOutcomesCount(); i++) {
      Outcome outcome = receipt.getOutcomes(i);
      if (outcome.getReason() == Reason.NONE) continue;
      out.line(
          ("  action "
                  + (i + 1)
                  + " "
                  + outcome.getReason()
                  + " "
                  + out.names().in(outcome.getDetail()))
              .stripTrailing());
    }
  }

  private static String describe(Receipt receipt) {
    if (receipt.getReason() == Reason.NONE) return receipt.getOpId();
    return (receipt.getOpId() + " " + receipt.getReason() + " " + receipt.getDetail()).strip();
  }

  private void publishMetrics(LocalGroup local) throws IOException {
    if (metrics != null) MetricsFile.write(metrics, local);
  }
}
