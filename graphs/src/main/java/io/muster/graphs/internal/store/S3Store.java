package io.muster.graphs.internal.store;

import static java.net.HttpURLConnection.HTTP_FORBIDDEN;
import static java.net.HttpURLConnection.HTTP_NOT_FOUND;
import static java.util.Objects.requireNonNullElse;

import io.muster.graphs.internal.proto.Blob;
import io.muster.ops.internal.text.Hex;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import software.amazon.awssdk.core.ResponseInputStream;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** Blobs as objects named {@code PREFIX/sha256/abcd...} in S3 or a store that speaks its API. */
record S3Store(String location, S3Client client, String bucket, String prefix)
    implements ContentStore {
  private static final Pattern LOCATION = Pattern.compile("s3://([a-zA-Z0-9._-]+)(/.*)?");
  private static final String TO_READ =
      "s3:GetObject, and s3:ListBucket on the bucket, without which S3 gives this answer for an"
          + " object that is only missing";

  static S3Store at(String location, Map<String, String> environment) {
    Matcher parts = LOCATION.matcher(location);
    if (!parts.matches()) {
      throw new IllegalArgumentException("the store " + location + " is not s3://BUCKET/PREFIX");
    }
    String prefix =
        Arrays.stream(location.substring(parts.end(1)).split("/"))
            .filter(name -> !name.isEmpty())
            .map(name -> name + "/")
            .collect(Collectors.joining());
    return new S3Store(location, S3Clients.open(environment), parts.group(1), prefix);
  }

  @Override
  public boolean has(Blob blob) throws IOException {
    try {
      Long size = client.headObject(head -> head.bucket(bucket).key(key(blob))).contentLength();
      return size != null && size == blob.getSize();
    } catch (SdkException | UncheckedIOException e) {
      if (status(e) == HTTP_NOT_FOUND) return false;
      // The answer to a HEAD has no body, so only a GET tells a wrong key from a lacking right.
      if (status(e) == HTTP_FORBIDDEN) open(blob).orElse(InputStream.nullInputStream()).close();
      throw explained(e, "a download", TO_READ);
    }
  }

  @Override
  public Optional<InputStream> open(Blob blob) throws IOException {
    try {
      ResponseInputStream<GetObjectResponse> body =
          client.getObject(get -> get.bucket(bucket).key(key(blob)));
      // With no length in the answer, an early end cannot be told from a broken connection.
      long length = requireNonNullElse(body.response().contentLength(), blob.getSize());
      return Optional.of(new Download(body, length, location));
    } catch (SdkException | UncheckedIOException e) {
      if (status(e) == HTTP_NOT_FOUND && (code(e).isEmpty() || code(e).equals("NoSuchKey"))) {
        return Optional.empty();
      }
      throw explained(e, "a download", TO_READ);
    }
  }

  @Override
  public void put(Blob blob, Source source) throws IOException {
    try (S3Upload upload = new S3Upload(client, bucket, key(blob), source)) {
      upload.send(blob);
    } catch (SdkException | UncheckedIOException e) {
      throw explained(e, "an upload", "s3:PutObject");
    }
  }

  @Override
  public void delete(Blob blob) throws IOException {
    try {
      client.deleteObject(delete -> delete.bucket(bucket).key(key(blob)));
    } catch (SdkException | UncheckedIOException e) {
      if (status(e) != HTTP_NOT_FOUND) throw explained(e, "a deletion", "s3:DeleteObject");
    }
  }

  @Override
  public String toString() {
    return location;
  }

  private String key(Blob blob) {
    return prefix + "sha256/" + Hex.of(blob.getSha256());
  }

  private IOException explained(RuntimeException fault, String request, String permission) {
    for (Throwable cause = fault; cause != null; cause = cause.getCause()) {
      if (cause instanceof SourceChangedException changed) return changed;
    }
    if (!(fault instanceof S3Exception)) {
      return new IOException(
          "no answer from the store %s (%s); check AWS_ENDPOINT_URL and the key"
              .formatted(location, fault.getMessage()),
          fault);
    }
    String code = code(fault);
    String step = "check the bucket, AWS_REGION and the access key";
    if (status(fault) == HTTP_FORBIDDEN && code.equals("AccessDenied")) {
      step = "grant the key " + permission;
    } else if (status(fault) == HTTP_FORBIDDEN && code.isEmpty()) {
      step = "check the access key, and that it has " + permission;
    }
    return new IOException(
        "the store %s answered %s with %s; %s"
            .formatted(location, request, (status(fault) + " " + code).strip(), step),
        fault);
  }

  private static int status(RuntimeException fault) {
    return fault instanceof S3Exception answer ? answer.statusCode() : 0;
  }

  private static String code(RuntimeException fault) {
    return fault instanceof S3Exception answer && answer.awsErrorDetails() != null
        ? requireNonNullElse(answer.awsErrorDetails().errorCode(), "")
        : "";
  }
}
