package io.muster.cli.internal.offline;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.home.LocalGroup;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import picocli.CommandLine.Option;

/** The service keys whose checkpoints count for a replica. */
final class TrustOption {
  @Option(
      names = "--trust",
      paramLabel = "DID",
      description =
          "Accept snapshots and checkpoints only from this key of the service. Repeat it for more.")
  List<String> keys = new ArrayList<>();

  LocalGroup open(Invocation invocation) {
    return invocation.openLocalGroup(
        keys.stream().map(invocation.home().keys()::did).collect(Collectors.toSet()));
  }

  boolean pinsKeys() {
    return !keys.isEmpty();
  }
}
