package io.muster.system.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Finished;
import io.muster.cli.MusterProcess;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DemoTest {
  @TempDir Path home;

  @Test
  void tellsItsStoryWithoutNoiseAndLeavesNothing() {
    Finished demo = MusterProcess.run(home, "demo").ok();

    assertThat(demo.err()).isEmpty();
    assertThat(demo.out())
        .containsSubsequence(
            "shout-three is COMPLETED by alice, attempt 1: \"THREE\"",
            "child:  BUFFERED (PARENT_MISSING)",
            "parent: APPLIED",
            "child:  APPLIED",
            "as FORGED",
            "its job is not on the roster",
            "REJECTED (CONTEST_LOST)",
            "build is CLAIMED by alice",
            "render-1 is CLAIMED by bob, attempt 1",
            "bob's lease has EXPIRED",
            "render-1 is COMPLETED by alice, attempt 2");
    assertThat(home.toFile().list()).containsExactlyInAnyOrder("output", "tmp");
    assertThat(MusterProcess.temporaryFolder(home)).isEmptyDirectory();
  }
}
