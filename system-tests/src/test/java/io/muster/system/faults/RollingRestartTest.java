package io.muster.system.faults;

import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Restarts each of two real instances in turn, under load. */
@Tag("full")
class RollingRestartTest {
  @TempDir Path folder;

  @Test
  void noCallFails() throws Exception {
    try (BusyCluster cluster = new BusyCluster(folder)) {
      cluster.start(Release.CURRENT);
      cluster.restart(0, Release.CURRENT);
      cluster.restart(1, Release.CURRENT);
      cluster.finishAndCheck();
    }
  }
}
