package io.muster.cli.internal.demo;

import io.muster.cli.internal.dev.LocalCluster;
import io.muster.cli.internal.input.Times;
import io.muster.client.Muster;
import io.muster.client.Rights;
import io.muster.ops.SigningKey;
import io.muster.proto.Member;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The demo's members, each with a key and a connection, and the one that runs as a process. */
final class Cast implements AutoCloseable {
  /** One member. */
  record Actor(String name, SigningKey key, Muster muster) {}

  private final LocalCluster cluster;
  private final Map<String, Actor> byDid = new HashMap<>();
  private final List<Process> processes = new ArrayList<>();
  private final Actor owner;

  Cast(LocalCluster cluster) {
    this.cluster = cluster;
    this.owner = connect("owner", cluster.owner());
  }

  Actor owner() {
    return owner;
  }

  /** Adds a member that may claim jobs. */
  Actor addWorker(String name) {
    SigningKey key = SigningKey.generate();
    owner.muster().admin().addMember(key.did(), Member.Role.MEMBER, Rights.worker());
    return connect(name, key);
  }

  /** Starts {@code muster worker} for an actor, with a command that never finishes a job. */
  synchronized Process startStuckWorker(Actor actor, String kind, Duration lease) {
    try {
      Path keyFile = cluster.folder().resolve(actor.name() + ".key");
      actor.key().save(keyFile);
      List<String> line = new ArrayList<>();
      line.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
      line.addAll(List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData"));
      line.add("-Djava.io.tmpdir=" + Files.createDirectory(cluster.folder().resolve("tmp")));
      line.addAll(List.of("-cp", System.getProperty("java.class.path"), "io.muster.cli.Main"));
      line.addAll(List.of("worker", "--kind", kind, "--exec", "sleep 600"));
      line.addAll(List.of("--lease", Times.duration(lease.toMillis()), "--as", keyFile.toString()));
      line.addAll(List.of("--server", cluster.url(), "--group", cluster.groupId()));
      ProcessBuilder builder = new ProcessBuilder(line).redirectErrorStream(true);
      builder.environment().put("MUSTER_HOME", cluster.folder().toString());
      processes.add(builder.redirectOutput(ProcessBuilder.Redirect.DISCARD).start());
      return processes.get(processes.size() - 1);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  synchronized String nameOf(String did) {
    Actor actor = byDid.get(did);
    return actor == null ? did : actor.name();
  }

  @Override
  public synchronized void close() {
    processes.forEach(process -> process.destroyForcibly().onExit().join());
    byDid.values().forEach(actor -> actor.muster().close());
  }

  private synchronized Actor connect(String name, SigningKey key) {
    Actor actor = new Actor(name, key, cluster.connect(key));
    byDid.put(key.did(), actor);
    return actor;
  }
}
