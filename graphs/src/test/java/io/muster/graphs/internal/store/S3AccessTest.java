package io.muster.graphs.internal.store;

import static io.muster.graphs.internal.store.StandInServer.reply;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.sun.net.httpserver.HttpExchange;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Where the key comes from. The AWS SDK reads its process's variables, so each case is a process.
 */
@Tag("full")
class S3AccessTest {
  private static final String KEPT = "kept";

  private static S3Server s3;

  @TempDir Path home;
  private final Map<String, String> environment = new HashMap<>();

  /** Stores a blob, and prints what it reads back. */
  static final class StoreUser {
    public static void main(String[] location) throws IOException {
      Blobs blobs = new Blobs(ContentStore.at(location[0], System.getenv()));
      System.out.println(new String(blobs.read(blobs.put(ByteString.copyFromUtf8(KEPT))), UTF_8));
    }

    private StoreUser() {}
  }

  @BeforeAll
  static void startS3(@TempDir Path folder) throws IOException {
    s3 = new S3Server(folder);
  }

  @AfterAll
  static void stopS3() {
    s3.close();
  }

  @BeforeEach
  void keepToLoopback() throws IOException {
    environment.put("HOME", home.toString());
    environment.put("AWS_EC2_METADATA_DISABLED", "true");
    environment.put("AWS_ENDPOINT_URL", s3.url());
    Files.createDirectory(home.resolve(".aws"));
  }

  @Test
  void aProfileGivesTheKey() throws IOException {
    Files.writeString(
        home.resolve(".aws/credentials"),
        """
        [default]
        aws_access_key_id = test-id
        aws_secret_access_key = wrong
        [builds]
        aws_access_key_id = test-id
        aws_secret_access_key = test-secret
        """);
    assertThat(use(S3Server.BUCKET)).contains("SignatureDoesNotMatch");

    environment.put("AWS_PROFILE", "builds");
    assertThat(use(S3Server.BUCKET)).endsWith(KEPT);
  }

  @Test
  void aProfileMayAssumeARole() throws IOException {
    Files.writeString(
        home.resolve(".aws/config"),
        """
        [default]
        role_arn = arn:aws:iam::123456789012:role/builds
        source_profile = person
        region = eu-west-1
        [profile person]
        aws_access_key_id = person-id
        aws_secret_access_key = person-secret
        """);
    String role =
        """
        <AssumeRoleResponse><AssumeRoleResult><Credentials>
          <AccessKeyId>test-id</AccessKeyId><SecretAccessKey>test-secret</SecretAccessKey>
          <SessionToken>session</SessionToken><Expiration>2999-01-01T00:00:00Z</Expiration>
        </Credentials></AssumeRoleResult></AssumeRoleResponse>
        """;
    try (StandInServer sts = new StandInServer(exchange -> reply(exchange, 200, role))) {
      environment.put("AWS_ENDPOINT_URL_STS", sts.url());

      assertThat(use(S3Server.BUCKET)).endsWith(KEPT);
    }
  }

  @Test
  void anInstanceGivesItsRoleAndItsRegion() throws IOException {
    try (StandInServer metadata = new StandInServer(S3AccessTest::describeInstance);
        StandInServer bucket = new StandInServer(S3AccessTest::keep)) {
      environment.put("AWS_EC2_METADATA_SERVICE_ENDPOINT", metadata.url());
      environment.remove("AWS_EC2_METADATA_DISABLED");
      assertThat(use(S3Server.BUCKET)).endsWith(KEPT);

      environment.put("AWS_ENDPOINT_URL", bucket.url());
      assertThat(use(S3Server.BUCKET)).endsWith(KEPT);
      assertThat(bucket.requests.get(0).headers().getFirst("authorization"))
          .contains("/eu-north-1/");
    }
  }

  @Test
  void withAKeyInTheVariablesNothingElseIsRead() throws IOException {
    Files.writeString(home.resolve(".aws/config"), "not a profile");
    try (StandInServer other = new StandInServer(S3AccessTest::describeInstance)) {
      environment.putAll(s3.environment());
      environment.put("AWS_EC2_METADATA_SERVICE_ENDPOINT", other.url());
      environment.remove("AWS_EC2_METADATA_DISABLED");
      environment.putAll(
          Map.of(
              "AWS_PROFILE", "absent",
              "AWS_DEFAULTS_MODE", "auto",
              "AWS_USE_FIPS_ENDPOINT", "true",
              "HTTP_PROXY", other.url()));

      assertThat(use(S3Server.BUCKET)).endsWith(KEPT);
      assertThat(other.requests).isEmpty();
    }
  }

  @Test
  void anEndpointsHostMayHaveAnUnderscore() throws IOException {
    Path hosts = Files.writeString(home.resolve("hosts"), "127.0.0.1 my_store my-store\n");
    environment.put("JDK_JAVA_OPTIONS", "-Djdk.net.hosts.file=" + hosts);
    environment.putAll(s3.environment());
    try (StandInServer bucket = new StandInServer(S3AccessTest::keep)) {
      environment.put("AWS_ENDPOINT_URL_S3", bucket.url().replace("127.0.0.1", "my_store"));

      assertThat(use(S3Server.BUCKET)).endsWith(KEPT);
      assertThat(bucket.requests.get(0).headers().getFirst("host")).startsWith("my_store:");
    }
  }

  @Test
  void withNoKeyAnywhereTheErrorSaysHowToGiveOne() throws IOException {
    assertThat(use(S3Server.BUCKET)).contains("set AWS_ACCESS_KEY_ID", "AWS_PROFILE");
  }

  @Test
  void aFolderStoreLoadsNoClassOfAws() throws IOException {
    environment.put("JDK_JAVA_OPTIONS", "-verbose:class");

    assertThat(use(home.resolve("store").toString()))
        .contains("FolderStore", KEPT)
        .doesNotContain("awssdk");
  }

  private String use(String location) throws IOException {
    ProcessBuilder builder =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:TieredStopAtLevel=1",
            "-cp",
            System.getProperty("java.class.path"),
            StoreUser.class.getName(),
            location);
    builder.environment().clear();
    builder.environment().putAll(environment);
    Process process = builder.redirectErrorStream(true).start();
    return new String(process.getInputStream().readAllBytes(), UTF_8).strip();
  }

  private static void keep(HttpExchange exchange) throws IOException {
    reply(exchange, 200, exchange.getRequestMethod().equals("GET") ? KEPT : "");
  }

  private static void describeInstance(HttpExchange exchange) throws IOException {
    String role =
        """
        {"AccessKeyId": "test-id", "SecretAccessKey": "test-secret", "Token": "session",
         "Expiration": "2999-01-01T00:00:00Z"}
        """;
    switch (exchange.getRequestURI().getPath()) {
      case "/latest/api/token" -> reply(exchange, 200, "token");
      case "/latest/meta-data/iam/security-credentials/" -> reply(exchange, 200, "builds");
      case "/latest/meta-data/iam/security-credentials/builds" -> reply(exchange, 200, role);
      case "/latest/dynamic/instance-identity/document" ->
          reply(exchange, 200, "{\"region\": \"eu-north-1\"}");
      default -> reply(exchange, 404, "");
    }
  }
}
