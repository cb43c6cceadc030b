package io.muster.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.Gson;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.muster.embedded.LoopbackPorts;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/**
 * Redis, with the append-only file and the memory policy that BullMQ's manual asks for, and the
 * Node program that drives BullMQ.
 */
final class BullMqProcess implements AutoCloseable {
  private final Child redis;
  private final Child peer;

  BullMqProcess(RunFolders folders) throws IOException, InterruptedException {
    Path folder = folders.folder("bullmq");
    Path source = folders.root().resolve("benchmarks/bullmq");
    for (String file : List.of("package.json", "peer.js")) {
      Files.copy(source.resolve(file), folder.resolve(file));
    }
    ProcessBuilder install = new ProcessBuilder("npm", "install", "--no-audit", "--no-fund");
    try (Child npm = Child.start(install.directory(folder.toFile()), folders.log("npm"))) {
      npm.finish();
    }
    int port = LoopbackPorts.free();
    Files.writeString(
        folder.resolve("redis.conf"),
        """
        bind 127.0.0.1
        port %d
        save ""
        appendonly yes
        appendfsync everysec
        maxmemory-policy noeviction
        """
            .formatted(port));
    ProcessBuilder server = new ProcessBuilder("redis-server", "./redis.conf");
    redis = Child.start(server.directory(folder.toFile()), folders.log("redis"));
    redis.awaitPort(port);
    ProcessBuilder node = new ProcessBuilder("node", "peer.js", "" + port);
    peer = Child.talking(node.directory(folder.toFile()), folders.log("bullmq"));
  }

  /** Runs one round, which {@code peer.js} describes, and returns its answer. */
  JsonObject ask(Map<String, ?> round) throws IOException {
    Writer commands = peer.process().outputWriter(UTF_8);
    commands.write(new Gson().toJson(round) + "\n");
    commands.flush();
    JsonObject answer = JsonParser.parseString(peer.awaitLine()).getAsJsonObject();
    if (answer.get("unfinished").getAsInt() != 0) throw peer.failure("left jobs unfinished");
    return answer;
  }

  @Override
  public void close() {
    peer.close();
    redis.close();
  }
}
