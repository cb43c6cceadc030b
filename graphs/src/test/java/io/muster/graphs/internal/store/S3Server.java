package io.muster.graphs.internal.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** S3Proxy as a process on loopback, checking signatures, with one bucket kept in a folder. */
public final class S3Server implements AutoCloseable {
  public static final String BUCKET = "s3://blobs";

  private static final Pattern LISTENING = Pattern.compile("Started .*\\{(127\\.0\\.0\\.1:\\d+)}");

  private final Process process;
  private final String url;

  public S3Server(Path folder) throws IOException {
    Path jar = Path.of(System.getProperty("muster.root"), "graphs/target/s3proxy.jar");
    assertThat(jar).as("the S3 server, which the full profile fetches").exists();
    Files.createDirectories(folder.resolve("data/blobs"));
    Path settings =
        Files.writeString(
            folder.resolve("s3proxy.conf"),
            """
            s3proxy.endpoint=http://127.0.0.1:0
            s3proxy.authorization=aws-v4
            s3proxy.identity=test-id
            s3proxy.credential=test-secret
            s3proxy.ignore-unknown-headers=true
            jclouds.provider=filesystem-nio2
            jclouds.identity=unused
            jclouds.credential=unused
            jclouds.filesystem.basedir=%s
            """
                .formatted(folder.resolve("data")));
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    Path log = folder.resolve("s3proxy.log");
    process =
        new ProcessBuilder(
                java,
                "-XX:TieredStopAtLevel=1",
                "-jar",
                jar.toString(),
                "--properties",
                settings.toString())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    await()
        .atMost(Duration.ofMinutes(2))
        .until(() -> !process.isAlive() || LISTENING.matcher(Files.readString(log)).find());
    Matcher address = LISTENING.matcher(Files.readString(log));
    assertThat(address.find()).as(Files.readString(log)).isTrue();
    url = "http://" + address.group(1);
  }

  String url() {
    return url;
  }

  public Map<String, String> environment() {
    return Map.of(
        "AWS_ENDPOINT_URL_S3", url,
        "AWS_ACCESS_KEY_ID", "test-id",
        "AWS_SECRET_ACCESS_KEY", "test-secret",
        "AWS_SESSION_TOKEN", "");
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
