package io.muster.cli.internal.dev;

import com.google.gson.JsonObject;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.rules.internal.RulesVersion;
import io.muster.topology.internal.cluster.Cluster;
import io.muster.topology.internal.cluster.ClusterException;
import io.muster.topology.internal.cluster.ClusterVersion;
import io.muster.topology.internal.cluster.OfferWatch;
import io.muster.topology.internal.config.Settings;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
    name = "cluster",
    description = "Act on all instances of the service.",
    footer = "muster cluster upgrade --config muster.properties",
    subcommands = ClusterCommand.Upgrade.class)
public final class ClusterCommand {
  @Command(
      name = "upgrade",
      description = {
        "Offer the newest rules to groups, once every instance runs this release.",
        "It takes the settings of serve. After it, do not start an older instance again."
      },
      footer = "muster cluster upgrade --config muster.properties")
  static final class Upgrade implements Subcommand {
    @Mixin SettingsOptions options = new SettingsOptions();

    @Override
    public void run(Invocation invocation) throws InterruptedException {
      Settings settings = options.load(invocation);
      try (Cluster cluster = new Cluster(settings)) {
        if (!cluster.hasTopics()) {
          throw CommandException.failed(
              "there is no topic " + settings.topics().ops() + "; check the topic.prefix setting");
        }
        ClusterVersion version = new ClusterVersion(cluster, settings);
        refuseIfOlderRuns(version);
        if (version.offered() != RulesVersion.NEWEST) {
          version.raise();
          Thread.sleep(OfferWatch.LAG.toMillis());
        }
      } catch (ClusterException e) {
        throw CommandException.failed(String.valueOf(e.getMessage()));
      }
      JsonObject row = new JsonObject();
      row.addProperty("rulesVersion", RulesVersion.NEWEST.number());
      invocation
          .out()
          .result(
              row,
              "the cluster offers version %d of the rules; each group's owner can now run: %s"
                  .formatted(RulesVersion.NEWEST.number(), "muster group upgrade"));
    }

    private static void refuseIfOlderRuns(ClusterVersion version) {
      List<String> older = version.olderInstances();
      if (!older.isEmpty()) {
        throw CommandException.failed(
            "an older release still runs on "
                + String.join(", ", older)
                + "; upgrade or stop it, wait a few seconds, and run this again");
      }
    }
  }
}
