package io.muster.system.offline;

import io.muster.cli.Finished;
import io.muster.cli.Shell;
import io.muster.cli.internal.home.Home;
import io.muster.client.Muster;
import io.muster.client.Outbox;
import io.muster.client.Replica;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.statement.Checkpoints;
import io.muster.proto.Checkpoint;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.stream.Stream;

/** A machine with a home folder, a key and a group, on which a test runs commands. */
record Node(Path home, SigningKey key, String groupId) {
  static final Duration PATIENCE = Duration.ofMinutes(3);

  static Node create(Path home, SigningKey key, String groupId, String url) throws IOException {
    Home settings = new Home(home);
    settings.keys().add("me", key);
    settings.update(Map.of(Home.KEY, "me", Home.GROUP, groupId, Home.SERVER, url));
    return new Node(home, key, groupId);
  }

  Finished run(String... args) {
    return new Shell(home).run(args);
  }

  Finished offline(String... args) {
    return run(Stream.concat(Stream.of(args), Stream.of("--offline")).toArray(String[]::new));
  }

  /** Syncs with time enough for a contest to close on a busy machine. */
  Finished sync() {
    return run("sync", "--json", "--wait", "3m");
  }

  Outbox outbox() {
    return Outbox.open(home.resolve("offline"), groupId);
  }

  Checkpoint replica() {
    try (Replica replica = Replica.open(home.resolve("offline"), groupId)) {
      return replica.checkpoint();
    }
  }

  static Checkpoint checkpoint(Muster service) {
    return Checkpoints.verify(service.queries().checkpoint()).orElseThrow();
  }
}
