package io.muster.system.upgrade;

import static io.muster.system.cli.FreshGroup.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Finished;
import io.muster.cli.Shell;
import io.muster.system.faults.BusyCluster;
import io.muster.system.faults.Release;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/** Follows docs/upgrading.md on two instances under load, with a step back on the way. */
@Tag("full")
class RollingUpgradeTest {
  private static final Release OLD = OldRelease::start;

  @TempDir(cleanup = CleanupMode.ON_SUCCESS)
  Path folder;

  @AutoClose private BusyCluster cluster;
  private Operator operator;

  @Test
  void noCallFailsAndEveryCheckerPasses() throws Exception {
    cluster = new BusyCluster(folder);
    operator = new Operator(folder.resolve("operator"), cluster.settings());
    cluster.start(OLD);

    cluster.restart(0, Release.CURRENT);
    anOldInstanceHoldsTheUpgradeBack();
    cluster.restart(1, Release.CURRENT);
    onlyVersion1IsOnOffer();

    cluster.restart(0, OLD);
    // This leaves every group to 0.1.0 for a while, on what the new release has written.
    cluster.restart(1, Release.CURRENT);
    anOldInstanceHoldsTheUpgradeBack();
    cluster.restart(0, Release.CURRENT);

    operator.upgradeCluster().ok();
    assertThat(operator.offer()).isEqualTo("OK new groups get version 2");
    List<String> groups = cluster.groupIds();
    for (String group : groups.subList(0, 4)) {
      // Each instance looks for the offer by itself, and a starved one may be late.
      eventually(
              () -> asOwner("group", "upgrade", "--group", group),
              it -> !it.err().contains("muster cluster upgrade"))
          .ok();
    }
    cluster.awaitProgress();

    assertThat(groups.stream().map(this::versionOf)).containsExactly(2, 2, 2, 2, 1, 1);
    cluster.finishAndCheck();
  }

  private void anOldInstanceHoldsTheUpgradeBack() {
    operator.upgradeCluster().fails(1, "an older release still runs on 127.0.0.1");
    assertThat(operator.offer())
        .startsWith("WARNING the cluster offers only version 1")
        .contains("upgrade the instances on 127.0.0.1");
    // Whichever release runs a group refuses, and what 0.1.0 chains of it must replay.
    for (String group : cluster.groupIds()) {
      asOwner("group", "upgrade", "--group", group).fails(1, "muster cluster upgrade");
    }
  }

  private void onlyVersion1IsOnOffer() {
    assertThat(operator.offer())
        .isEqualTo("WARNING the cluster offers only version 1; run: muster cluster upgrade");
    assertThat(versionOf(asOwner("group", "create", "early").text())).isEqualTo(1);
    for (String group : cluster.groupIds()) {
      asOwner("group", "upgrade", "--group", group).fails(1, "muster cluster upgrade");
    }
  }

  private int versionOf(String group) {
    return Versions.ofGroup(asOwner("group", "show", "--json", "--group", group));
  }

  private Finished asOwner(String... args) {
    Stream<String> options =
        Stream.of("--server", cluster.urls(), "--as", cluster.founderFile().toString());
    return new Shell(folder.resolve("owner"))
        .run(Stream.concat(Stream.of(args), options).toArray(String[]::new));
  }
}
