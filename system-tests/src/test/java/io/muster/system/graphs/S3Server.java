package io.muster.system.graphs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.embedded.LoopbackPorts;
import io.muster.system.Checkout;
import io.muster.system.Jdk;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;

/** S3Proxy as a process on loopback, checking signatures, with one bucket kept in a folder. */
final class S3Server implements AutoCloseable {
  static final String BUCKET = "s3://blobs";

  private final Process process;
  private final int port;

  S3Server(Path folder) throws IOException {
    Path jar = Checkout.file("graphs/target/s3proxy.jar");
    assertThat(jar).as("the S3 server, which the full profile fetches").exists();
    port = LoopbackPorts.free();
    Files.createDirectories(folder.resolve("data/blobs"));
    Path settings =
        Files.writeString(
            folder.resolve("s3proxy.conf"),
            """
            s3proxy.endpoint=http://127.0.0.1:%d
            s3proxy.authorization=aws-v4
            s3proxy.identity=test-id
            s3proxy.credential=test-secret
            jclouds.provider=filesystem-nio2
            jclouds.identity=unused
            jclouds.credential=unused
            jclouds.filesystem.basedir=%s
            """
                .formatted(port, folder.resolve("data")));
    String java = Jdk.program("java");
    process =
        new ProcessBuilder(
                java,
                "-XX:TieredStopAtLevel=1",
                "-jar",
                jar.toString(),
                "--properties",
                settings.toString())
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve("s3proxy.log").toFile())
            .start();
    await().atMost(Duration.ofMinutes(2)).until(() -> !process.isAlive() || listens());
    assertThat(process.isAlive()).as(Files.readString(folder.resolve("s3proxy.log"))).isTrue();
  }

  Map<String, String> environment() {
    return Map.of(
        "AWS_ENDPOINT_URL_S3", "http://127.0.0.1:" + port,
        "AWS_ACCESS_KEY_ID", "test-id",
        "AWS_SECRET_ACCESS_KEY", "test-secret",
        "AWS_SESSION_TOKEN", "");
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }

  private boolean listens() {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
      return socket.isConnected();
    } catch (IOException notYet) {
      return false;
    }
  }
}
