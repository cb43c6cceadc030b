package io.muster.cli.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.muster.cli.internal.command.Background;
import io.muster.cli.internal.command.Logging;
import io.muster.cli.internal.command.Terminal;
import io.muster.embedded.LoopbackPorts;
import io.muster.ops.internal.file.Folders;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Problem;
import io.muster.proto.Receipt;
import io.muster.proto.SignedOp;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * Loads the classes that client commands use, so that {@code bin/muster} can save them in a
 * class-data archive. The commands run in a throwaway home, against a server that says yes to all.
 */
public final class ClassWarmUp {
  private static final long LIMIT_SECONDS = 30;
  private static final String INPUT = "{\"actions\":[{\"scheduleJob\":{\"jobId\":\"j\"}}]}";
  private static final List<String> COMMANDS =
      List.of(
          "key new k",
          "group create g",
          "group show",
          "member add k --can claim",
          "member list --json",
          "submit k --payload p --delay 1s --json",
          "jobs",
          "job j",
          "job j --json",
          "op sign -",
          "--help");

  private ClassWarmUp() {}

  public static void main(String[] args) throws IOException {
    Logging.off();
    Path home = Files.createTempDirectory("muster-");
    HttpServer server =
        HttpServer.create(
            new InetSocketAddress(InetAddress.getAllByName(LoopbackPorts.HOST)[0], 0), 0);
    server.createContext("/", ClassWarmUp::agree);
    server.start();
    String url = "http://" + LoopbackPorts.HOST + ":" + server.getAddress().getPort();
    Map<String, String> environment = Map.of("MUSTER_HOME", home.toString(), "MUSTER_SERVER", url);
    try {
      Background.run(() -> COMMANDS.forEach(command -> run(environment, command)))
          .completeOnTimeout(null, LIMIT_SECONDS, TimeUnit.SECONDS)
          .join();
    } finally {
      server.stop(0);
      Folders.delete(home);
    }
    System.exit(0);
  }

  private static void run(Map<String, String> environment, String command) {
    InputStream in = new ByteArrayInputStream(INPUT.getBytes(UTF_8));
    Terminal terminal =
        new Terminal(
            environment, in, OutputStream.nullOutputStream(), System.err, CompletableFuture::new);
    Cli.run(terminal, command.split(" ", -1));
  }

  /** An op is applied, a query gets the empty message, and a caller with no token the time. */
  private static void agree(HttpExchange exchange) throws IOException {
    try (exchange) {
      exchange.getResponseHeaders().set("Content-Type", "application/x-protobuf");
      if (!exchange.getRequestHeaders().containsKey("Authorization")) {
        exchange.sendResponseHeaders(401, 0);
        Problem.newBuilder()
            .setServerTimeMs(System.currentTimeMillis())
            .build()
            .writeTo(exchange.getResponseBody());
        return;
      }
      byte[] op = exchange.getRequestBody().readAllBytes();
      Receipt.Builder reply = Receipt.newBuilder();
      if (op.length > 0) {
        reply.setOpId(VerifiedOp.trusted(SignedOp.parseFrom(op)).id());
        reply.setStatus(Receipt.Status.APPLIED);
      }
      exchange.sendResponseHeaders(200, 0);
      reply.build().writeTo(exchange.getResponseBody());
    }
  }
}
