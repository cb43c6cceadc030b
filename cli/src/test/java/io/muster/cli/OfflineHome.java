package io.muster.cli;

import io.muster.cli.internal.home.Home;
import io.muster.client.Outbox;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** A home folder with the key {@code owner} and a current group, which no service has heard of. */
public record OfflineHome(Shell shell, SigningKey key, String groupId) {
  public static OfflineHome in(Path folder) throws IOException {
    SigningKey key = SigningKey.generate();
    String groupId = GroupIds.of(key.did(), "default");
    Home home = new Home(folder);
    home.keys().add("owner", key);
    home.update(Map.of(Home.GROUP, groupId));
    return new OfflineHome(new Shell(folder), key, groupId);
  }

  /** Returns the actions that commands have left in the outbox. */
  public List<Action> queued() {
    return Outbox.open(shell.home().resolve("offline"), groupId).ops().stream()
        .flatMap(op -> VerifiedOp.trusted(op).op().getActionsList().stream())
        .toList();
  }
}
