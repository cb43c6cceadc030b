package io.muster.cli.internal.graph;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.dev.LocalCluster;
import io.muster.cli.internal.home.Keyring;
import io.muster.client.Muster;
import io.muster.ops.SigningKey;
import io.muster.proto.Graph;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import picocli.CommandLine.Option;

/** Chooses between the current server and the embedded one, whose log stays in the home folder. */
public final class ServerOption {
  @FunctionalInterface
  public interface Work {
    void with(Muster muster) throws IOException;
  }

  @Option(names = "--embedded", description = "Use the embedded server even if another is set.")
  boolean embedded;

  boolean isEmbedded(Invocation invocation) {
    return embedded || invocation.chosenServer().isEmpty();
  }

  void connect(Invocation invocation, Work work) throws IOException {
    if (isEmbedded(invocation)) {
      embed(invocation, work);
      return;
    }
    try (Muster muster = invocation.connect()) {
      work.with(muster);
    }
  }

  /** Is {@link #connect}, but starts no embedded server that has never run anything. */
  public void connectToRead(Invocation invocation, Work work) throws IOException {
    boolean hasRun = !invocation.isOffline() && Files.isDirectory(folder(invocation));
    if (embedded || hasRun) {
      connect(invocation, work);
      return;
    }
    try (Muster muster = invocation.connect()) {
      work.with(muster);
    }
  }

  private static Path folder(Invocation invocation) {
    return invocation.home().folder().resolve("embedded");
  }

  private static void embed(Invocation invocation, Work work) throws IOException {
    invocation.members().leaveUnread();
    Path folder = Files.createDirectories(folder(invocation));
    try (FileChannel lock = FileChannel.open(folder.resolve("turn.lock"), CREATE, WRITE)) {
      if (lock.tryLock() == null) {
        invocation.out().note("waiting for another command to finish with the embedded server");
        lock.lock();
      }
      invocation.out().note("starting the embedded server in " + folder);
      SigningKey key = new Keyring(folder.resolve("keys")).loadOrCreate(Invocation.DEFAULT_KEY);
      try (LocalCluster cluster =
              LocalCluster.start(folder.resolve("data"), 0, key, Map.of("topic.partitions", "1"));
          Muster muster = cluster.connect(key)) {
        cancelAbandonedRuns(muster);
        work.with(muster);
      }
    }
  }

  /** Whoever holds the lock is alone here, so a run that is still going has lost its workers. */
  private static void cancelAbandonedRuns(Muster muster) {
    for (Graph graph : muster.queries().graphs().toList()) {
      if (graph.getState() == Graph.State.RUNNING) muster.graphs().run(graph.getGraphId()).cancel();
    }
  }
}
