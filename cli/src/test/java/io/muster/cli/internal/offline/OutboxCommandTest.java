package io.muster.cli.internal.offline;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.OfflineHome;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Op;
import io.muster.proto.SignedOp;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Base64;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OutboxCommandTest {
  private OfflineHome home;

  @BeforeEach
  void makeAHome(@TempDir Path folder) throws IOException {
    home = OfflineHome.in(folder);
  }

  @Test
  void aFileWithABadLineAddsNothing() {
    SignedOp good = sign(home.groupId(), "a");
    SignedOp forged = good.toBuilder().setOp(sign(home.groupId(), "b").getOp()).build();
    SignedOp foreign = sign("ab".repeat(16), "a");

    home.shell()
        .pipe(line(good) + line(forged), "outbox", "import", "-")
        .fails(2, "2", "signature");
    home.shell()
        .pipe(line(good) + line(foreign), "outbox", "import", "-")
        .fails(2, "another group");
    assertThat(home.queued()).isEmpty();
  }

  @Test
  void whatNeedsTheServiceIsRefusedOffline() {
    home.shell().run("submit", "shout", "--wait", "--offline").fails(2, "leave out --wait");
    home.shell().run("sync", "--offline").fails(2, "leave out --offline");
    assertThat(home.queued()).isEmpty();
  }

  private SignedOp sign(String groupId, String jobId) {
    Op.Builder op = Op.newBuilder().setGroupId(groupId).setHlc(HybridClock.reading(1, 0));
    op.addActionsBuilder().getCancelJobBuilder().setJobId(jobId);
    return VerifiedOp.sign(home.key(), op).signed();
  }

  private static String line(SignedOp op) {
    return "{\"op\":\"" + Base64.getEncoder().encodeToString(op.toByteArray()) + "\"}\n";
  }
}
