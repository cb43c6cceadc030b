package io.muster.cli.internal.graph;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.StoreOption;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.client.GraphPlan;
import io.muster.graphs.internal.file.GraphFile;
import io.muster.graphs.internal.store.Blobs;
import io.muster.proto.Graph;
import io.muster.rules.internal.step.Bounds;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "run",
    description = {
      "Run a graph file's tasks, taking unchanged ones from the cache.",
      "It uses the current server, or an embedded one if none is set."
    },
    footer = {
      "muster run pipeline.yaml --workers 4",
      "muster run pipeline.yaml --workers 0 --store s3://builds/cache"
    })
public final class RunCommand implements Subcommand {
  @Mixin GraphFileArgument graphFile = new GraphFileArgument();

  @Option(
      names = "--workers",
      paramLabel = "N",
      description =
          "Tasks at once on this machine. Default: one per core. 0 leaves them to a fleet of"
              + " 'muster worker --tasks'.")
  int workers = Runtime.getRuntime().availableProcessors();

  @Option(
      names = "--policy",
      paramLabel = "POLICY",
      description = "eager or staged. Default: the file's, or eager.")
  @Nullable String policy;

  @Option(
      names = "--context",
      paramLabel = "NAME",
      description = "Run, and cache, in this context.")
  String context = "";

  @Option(
      names = "--attach",
      paramLabel = "RUN",
      description = "Follow this earlier run on a fleet, and fetch its outputs.")
  @Nullable String attach;

  @Option(
      names = "--own-cache",
      description = "Take only results that this key cached, and run the rest.")
  boolean ownCache;

  @Option(
      names = "--no-logs",
      description = "Do not send the output of tasks that run here to the service as their logs.")
  boolean noLogs;

  @Mixin StoreOption store = new StoreOption();
  @Mixin ServerOption server = new ServerOption();

  @Override
  public void run(Invocation invocation) throws IOException {
    if (workers < 0 || workers > Bounds.CLAIM_COUNT) {
      throw CommandException.badInput("--workers must be from 0 to " + Bounds.CLAIM_COUNT);
    }
    boolean onFleet = workers == 0 || attach != null;
    if (onFleet && ownCache) {
      throw CommandException.badInput(
          "a fleet shares the group's cache; leave out --own-cache, or run the tasks here");
    }
    if (onFleet && noLogs) {
      throw CommandException.badInput("a fleet's workers send the logs; give --no-logs to them");
    }
    if (onFleet && server.isEmbedded(invocation)) {
      throw CommandException.badInput(
          "a fleet needs a server that its workers share; start 'muster dev', or pass --server URL");
    }
    GraphFile file = graphFile.read(invocation.out());
    GraphPlan.Builder plan = (onFleet ? file.fleetPlan() : file.plan()).context(context);
    plan.file(graphFile.path.normalize().toString());
    if (policy != null) plan.policy(policyNamed(policy));
    Blobs blobs = store.open(invocation);
    server.connect(
        invocation,
        muster -> {
          if (!onFleet) {
            new LocalRun(invocation, muster, file, blobs).run(plan, workers, ownCache, !noLogs);
          } else if (attach == null) {
            new RemoteRun(invocation, muster, file, blobs).run(plan);
          } else {
            new RemoteRun(invocation, muster, file, blobs).attach(plan.build(), attach);
          }
        });
  }

  private static Graph.Policy policyNamed(String name) {
    return GraphFile.policyNamed(name)
        .orElseThrow(() -> CommandException.badInput("--policy must be eager or staged"));
  }
}
