package io.muster.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.muster.embedded.LoopbackPorts;
import io.muster.load.internal.Load;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.HdrHistogram.Histogram;

/** BullMQ on Redis, with the append-only file and the memory policy that its manual asks for. */
final class BullMq implements Contender, AutoCloseable {
  private final Child redis;
  private final Child peer;
  private final BufferedReader answers;

  BullMq(RunFolders folders, int concurrency) throws IOException, InterruptedException {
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
    ProcessBuilder node = new ProcessBuilder("node", "peer.js", "" + port, "" + concurrency);
    peer = Child.talking(node.directory(folder.toFile()), folders.log("bullmq"));
    answers = peer.process().inputReader(UTF_8);
  }

  @Override
  public String name() {
    return "BullMQ";
  }

  @Override
  public String durability() {
    return "append-only file, synced once a second";
  }

  @Override
  public double finish(int jobs) throws IOException {
    return ask("throughput " + jobs, jobs).get("seconds").getAsDouble();
  }

  /** Has one worker drain a backlog, and returns the seconds. 0 slots means BullMQ's default. */
  double drain(int jobs, int slots, long handlerMs) throws IOException {
    return ask("drain " + jobs + " " + slots + " " + handlerMs, jobs).get("seconds").getAsDouble();
  }

  @Override
  public Histogram latency(int jobs, int perSecond) throws IOException {
    Histogram micros = Load.histogram();
    for (JsonElement each :
        ask("latency " + jobs + " " + perSecond, jobs).getAsJsonArray("micros")) {
      micros.recordValue(Math.round(each.getAsDouble()));
    }
    return micros;
  }

  @Override
  public void close() {
    peer.close();
    redis.close();
  }

  private JsonObject ask(String command, int jobs) throws IOException {
    Writer commands = peer.process().outputWriter(UTF_8);
    commands.write(command + "\n");
    commands.flush();
    String line = answers.readLine();
    if (line == null) throw peer.failure("ended");
    JsonObject answer = JsonParser.parseString(line).getAsJsonObject();
    if (answer.get("completed").getAsInt() != jobs) throw peer.failure("left jobs unfinished");
    return answer;
  }
}
