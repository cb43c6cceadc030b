package io.muster.graphs.internal.store;

import static io.muster.graphs.internal.store.StandInServer.reply;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import io.muster.graphs.internal.proto.Blob;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.text.Hex;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What is sent to S3, and what is made of its faults. */
class S3StoreTest {
  private static final String TEXT = "content";
  private static final Blob BLOB =
      Blob.newBuilder()
          .setSha256(ByteString.copyFrom(Sha256.of(TEXT.getBytes(UTF_8))))
          .setSize(TEXT.length())
          .build();
  private static final String DENIED = "<Error><Code>AccessDenied</Code></Error>";

  private final Map<String, String> environment =
      new HashMap<>(Map.of("AWS_ACCESS_KEY_ID", " id\n", "AWS_SECRET_ACCESS_KEY", "secret"));
  private StandInServer server;

  @AfterEach
  void stop() {
    server.close();
  }

  @ParameterizedTest
  @CsvSource({
    "s3://builds, '', /builds/sha256/",
    "s3://Old_Name.1//a team+1//ü*~/, '', /Old_Name.1/a%20team%2B1/%C3%BC%2A~/sha256/",
    "s3://builds/a/../b, /behind/proxy//, /behind/proxy/builds/a/../b/sha256/"
  })
  void anObjectIsNamedByPathAndSentWholeUnderItsHash(String location, String base, String path)
      throws IOException {
    server = new StandInServer(exchange -> reply(exchange, 200, ""));
    environment.put("AWS_ENDPOINT_URL", server.url() + base);

    new Blobs(ContentStore.at(location, environment)).put(ByteString.copyFromUtf8(TEXT));

    StandInServer.Request sent = server.requests.get(0);
    assertThat(sent.line()).isEqualTo("PUT " + path + Hex.of(BLOB.getSha256()));
    assertThat(sent.body()).isEqualTo(TEXT);
    assertThat(sent.headers().getFirst("x-amz-content-sha256")).isEqualTo(Hex.of(BLOB.getSha256()));
  }

  @ParameterizedTest
  @CsvSource({"'', '', us-east-1", "'', auto, auto", "eu-west-1, auto, eu-west-1"})
  void theVariablesChooseTheKeyAndRegion(String region, String defaultRegion, String signed)
      throws IOException {
    environment.put("AWS_REGION", region);
    environment.put("AWS_DEFAULT_REGION", defaultRegion);
    environment.put("AWS_SESSION_TOKEN", "session");

    assertThat(store(exchange -> reply(exchange, 404, "")).has(BLOB)).isFalse();

    StandInServer.Request sent = server.requests.get(0);
    assertThat(sent.headers().getFirst("authorization"))
        .contains("Credential=id/", "/" + signed + "/s3/");
    assertThat(sent.headers().getFirst("x-amz-security-token")).isEqualTo("session");
  }

  @ParameterizedTest
  @ValueSource(strings = {"cut", "garbled", "shortened", "busy"})
  void aDownloadThatFailsOnceIsTriedAgain(String fault) throws IOException {
    AtomicInteger downloads = new AtomicInteger();
    ContentStore store =
        store(
            exchange -> {
              switch (downloads.incrementAndGet() == 1 ? fault : "") {
                case "cut" -> cutShort(exchange);
                case "garbled" -> reply(exchange, 200, "CONTENT");
                case "shortened" -> reply(exchange, 200, "cont");
                case "busy" -> reply(exchange, 503, "");
                default -> reply(exchange, 200, TEXT);
              }
            });

    assertThat(new Blobs(store).read(BLOB)).asString(UTF_8).isEqualTo(TEXT);
    assertThat(server.requests).hasSize(2).allMatch(sent -> sent.line().startsWith("GET"));
  }

  @Test
  void aBlobWhoseEveryDownloadIsCutShortIsNotCalledCorrupt() throws IOException {
    Blobs blobs = new Blobs(store(S3StoreTest::cutShort));

    assertThatThrownBy(() -> blobs.read(BLOB))
        .isNotInstanceOf(BadBlobException.class)
        .hasMessageContaining("cut short");
  }

  @Test
  void aCorruptBlobThatTheKeyMayNotDeleteIsStillOnlyCorrupt() throws IOException {
    ContentStore store =
        store(
            exchange -> {
              if (exchange.getRequestMethod().equals("GET")) reply(exchange, 200, "CONTENT");
              else reply(exchange, 403, DENIED);
            });

    assertThatThrownBy(() -> new Blobs(store).read(BLOB)).isInstanceOf(BadBlobException.class);
  }

  @Test
  void aRefusalNamesThePermission() throws IOException {
    ContentStore store = store(exchange -> reply(exchange, 403, DENIED));

    assertThatThrownBy(() -> store.has(BLOB)).hasMessageContaining("s3:ListBucket");
    assertThatThrownBy(() -> store.open(BLOB))
        .hasMessageContainingAll("s3:ListBucket", "s3:GetObject");
    assertThatThrownBy(() -> new Blobs(store).put(ByteString.copyFromUtf8(TEXT)))
        .hasMessageContaining("s3:PutObject");
  }

  @Test
  void aWrongKeyIsNotBlamedOnAPermission() throws IOException {
    ContentStore store =
        store(exchange -> reply(exchange, 403, "<Error><Code>InvalidAccessKeyId</Code></Error>"));

    assertThatThrownBy(() -> store.has(BLOB))
        .hasMessageContaining("InvalidAccessKeyId")
        .hasMessageNotContaining("s3:ListBucket");
  }

  private ContentStore store(HttpHandler answer) throws IOException {
    server = new StandInServer(answer);
    environment.put("AWS_ENDPOINT_URL", server.url());
    return ContentStore.at("s3://builds", environment);
  }

  private static void cutShort(HttpExchange exchange) throws IOException {
    exchange.sendResponseHeaders(200, TEXT.length());
    exchange.getResponseBody().write("cont".getBytes(UTF_8));
    exchange.getResponseBody().flush();
    throw new IOException("the server closes the connection on this");
  }
}
