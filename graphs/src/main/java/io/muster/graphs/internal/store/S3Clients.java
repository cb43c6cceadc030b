package io.muster.graphs.internal.store;

import static software.amazon.awssdk.http.auth.aws.signer.AwsV4FamilyHttpSigner.PAYLOAD_SIGNING_ENABLED;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;
import software.amazon.awssdk.auth.credentials.DefaultCredentialsProvider;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.defaultsmode.DefaultsMode;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.core.client.config.ClientOverrideConfiguration;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.core.interceptor.Context;
import software.amazon.awssdk.core.interceptor.ExecutionAttributes;
import software.amazon.awssdk.core.interceptor.ExecutionInterceptor;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.http.auth.spi.scheme.AuthSchemeOption;
import software.amazon.awssdk.http.urlconnection.UrlConnectionHttpClient;
import software.amazon.awssdk.profiles.ProfileFile;
import software.amazon.awssdk.regions.PartitionMetadata;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.regions.providers.DefaultAwsRegionProviderChain;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;
import software.amazon.awssdk.services.s3.auth.scheme.S3AuthSchemeParams;
import software.amazon.awssdk.services.s3.auth.scheme.S3AuthSchemeProvider;

/**
 * Sets up the AWS SDK. With a key in the variables, they alone count, so a profile that is meant
 * for other work changes nothing. Without one, the SDK looks in its usual places.
 */
final class S3Clients {
  private static final Pattern ENDPOINT =
      Pattern.compile(
          "(?<scheme>https?://)(?<host>[\\w.-]+|\\[[\\w.:]+])(?<rest>(:\\d+)?(/[\\w./-]*)?)");
  private static final List<String> PROFILE_FILES =
      List.of("aws.configFile", "aws.sharedCredentialsFile");
  private static final int CONNECT_TIMEOUT_MS = 10_000;
  private static final int READ_TIMEOUT_MS = 120_000;

  private final Map<String, String> environment;
  private final ClientOverrideConfiguration.Builder settings =
      ClientOverrideConfiguration.builder();

  // Stores that only speak S3's API lack host names for buckets, chunked bodies and new checksums.
  private final S3ClientBuilder client =
      S3Client.builder()
          .forcePathStyle(true)
          .serviceConfiguration(s3 -> s3.chunkedEncodingEnabled(false))
          .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
          .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED)
          .authSchemeProvider(S3Clients::signBodies)
          .defaultsMode(DefaultsMode.LEGACY)
          .httpClient(UrlConnectionHttpClient.create(S3Clients::connect));

  private S3Clients(Map<String, String> environment) {
    this.environment = environment;
  }

  /** Throws {@link IllegalArgumentException} if there is no key, or a setting is malformed. */
  static synchronized S3Client open(Map<String, String> environment) {
    return new S3Clients(environment).build();
  }

  private S3Client build() {
    Optional<AwsCredentials> key = key();
    Optional<Region> named = variable("AWS_REGION", "AWS_DEFAULT_REGION").map(Region::of);
    Optional<String> endpoint = variable("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL");
    if (key.isEmpty()) {
      endpoint.ifPresent(this::sendTo);
      client.credentialsProvider(keyFoundElsewhere());
      client.region(named.orElseGet(S3Clients::regionFoundElsewhere));
      return client.overrideConfiguration(settings.build()).build();
    }
    Region region = named.orElse(Region.US_EAST_1);
    sendTo(
        endpoint.orElse("https://s3." + region + "." + PartitionMetadata.of(region).dnsSuffix()));
    client.credentialsProvider(StaticCredentialsProvider.create(key.get())).region(region);
    return buildWithoutProfiles();
  }

  /** The builder parses the user's files even when given a profile; only properties stop it. */
  private S3Client buildWithoutProfiles() {
    settings.defaultProfileFile(ProfileFile.aggregator().build());
    List<String> unset =
        PROFILE_FILES.stream().filter(it -> System.getProperty(it) == null).toList();
    unset.forEach(property -> System.setProperty(property, "/dev/null"));
    try {
      return client.overrideConfiguration(settings.build()).build();
    } finally {
      unset.forEach(System::clearProperty);
    }
  }

  private Optional<AwsCredentials> key() {
    Optional<String> id = variable("AWS_ACCESS_KEY_ID");
    Optional<String> secret = variable("AWS_SECRET_ACCESS_KEY");
    if (id.isEmpty() || secret.isEmpty()) return Optional.empty();
    Optional<String> token = variable("AWS_SESSION_TOKEN");
    return Optional.of(
        token.isPresent()
            ? AwsSessionCredentials.create(id.get(), secret.get(), token.get())
            : AwsBasicCredentials.create(id.get(), secret.get()));
  }

  private void sendTo(String endpoint) {
    Matcher url = ENDPOINT.matcher(endpoint.replaceAll("/+$", ""));
    if (!url.matches()) {
      throw new IllegalArgumentException(
          "the S3 endpoint "
              + endpoint
              + " is not a URL; set AWS_ENDPOINT_URL to https://HOST:PORT");
    }
    // A container's name may have an underscore, which a URI's host may not.
    String host = url.group("host");
    if (host.contains("_")) settings.addExecutionInterceptor(new HostName(host));
    URI legal = URI.create(url.group("scheme") + host.replace('_', 'x') + url.group("rest"));
    client.endpointOverride(legal).fipsEnabled(false).dualstackEnabled(false);
  }

  private Optional<String> variable(String... names) {
    return Arrays.stream(names)
        .map(name -> environment.getOrDefault(name, "").strip())
        .filter(value -> !value.isEmpty())
        .findFirst();
  }

  private static AwsCredentialsProvider keyFoundElsewhere() {
    AwsCredentialsProvider chain = DefaultCredentialsProvider.builder().build();
    try {
      chain.resolveCredentials();
      return chain;
    } catch (SdkException e) {
      throw new IllegalArgumentException(
          "an S3 store needs a key; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, name a working"
              + " profile in AWS_PROFILE, or give this machine a role (--verbose shows what was tried)",
          e);
    }
  }

  private static Region regionFoundElsewhere() {
    try {
      return DefaultAwsRegionProviderChain.builder().build().getRegion();
    } catch (SdkException none) {
      return Region.US_EAST_1;
    }
  }

  /** The server then checks each body against its hash, over HTTPS too. */
  private static List<AuthSchemeOption> signBodies(S3AuthSchemeParams request) {
    return S3AuthSchemeProvider.defaultProvider().resolveAuthScheme(request).stream()
        .map(scheme -> scheme.toBuilder().putSignerProperty(PAYLOAD_SIGNING_ENABLED, true).build())
        .toList();
  }

  private static HttpURLConnection connect(URI uri) {
    try {
      HttpURLConnection connection = (HttpURLConnection) uri.toURL().openConnection();
      connection.setConnectTimeout(CONNECT_TIMEOUT_MS);
      connection.setReadTimeout(READ_TIMEOUT_MS);
      return connection;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private record HostName(String host) implements ExecutionInterceptor {
    @Override
    public SdkHttpRequest modifyHttpRequest(
        Context.ModifyHttpRequest context, ExecutionAttributes attributes) {
      return context.httpRequest().toBuilder().host(host).build();
    }
  }
}
