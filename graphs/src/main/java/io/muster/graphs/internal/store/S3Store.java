package io.muster.graphs.internal.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.graphs.internal.proto.Blob;
import io.muster.graphs.internal.store.S3Bucket.Body;
import io.muster.ops.internal.text.Hex;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Blobs as objects named {@code PREFIX/sha256/abcd...} in S3 or a store that speaks its API. */
record S3Store(String location, S3Bucket bucket, String prefix) implements ContentStore {
  private static final Pattern LOCATION = Pattern.compile("s3://([a-zA-Z0-9._-]+)(/.*)?");
  private static final long PART_BYTES = 64L << 20;
  private static final int MAX_PARTS = 10_000;

  /** The key comes from the environment alone: no file or instance metadata is consulted. */
  static S3Store at(String location, Map<String, String> environment) {
    Matcher parts = LOCATION.matcher(location);
    if (!parts.matches()) {
      throw new IllegalArgumentException("the store " + location + " is not s3://BUCKET/PREFIX");
    }
    String keyId = first(environment, "", "AWS_ACCESS_KEY_ID");
    String secret = first(environment, "", "AWS_SECRET_ACCESS_KEY");
    if (keyId.isEmpty() || secret.isEmpty()) {
      throw new IllegalArgumentException(
          "the store "
              + location
              + " needs a key; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY");
    }
    String region = first(environment, "us-east-1", "AWS_REGION", "AWS_DEFAULT_REGION");
    String amazon = "https://s3." + region + ".amazonaws.com";
    String endpoint = first(environment, amazon, "AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL");
    if (!endpoint.matches("https?://[\\w.:\\[\\]-]+(/[\\w./-]*)?")) {
      throw new IllegalArgumentException(
          "the S3 endpoint "
              + endpoint
              + " is not a URL; set AWS_ENDPOINT_URL to https://HOST:PORT");
    }
    S3Signer signer =
        new S3Signer(region, keyId, secret, first(environment, "", "AWS_SESSION_TOKEN"));
    String prefix =
        Arrays.stream(location.substring(parts.end(1)).split("/"))
            .filter(name -> !name.isEmpty())
            .map(name -> S3Signer.encode(name) + "/")
            .collect(Collectors.joining());
    String url = endpoint.replaceAll("/+$", "") + "/" + parts.group(1);
    return new S3Store(location, new S3Bucket(url, signer), prefix);
  }

  @Override
  public boolean has(Blob blob) throws IOException {
    return bucket
        .send("HEAD", key(blob), Body.NONE)
        .filter(reply -> reply.getContentLengthLong() == blob.getSize())
        .isPresent();
  }

  @Override
  public Optional<InputStream> open(Blob blob) throws IOException {
    Optional<HttpURLConnection> reply = bucket.send("GET", key(blob), Body.NONE);
    return reply.isEmpty() ? Optional.empty() : Optional.of(reply.get().getInputStream());
  }

  @Override
  public void put(Blob blob, Source source) throws IOException {
    if (blob.getSize() <= PART_BYTES) {
      call("PUT", key(blob), new Body(blob.getSize(), Hex.of(blob.getSha256()), source));
      return;
    }
    String started = call("POST", key(blob) + "?uploads=", Body.NONE);
    String upload = "uploadId=" + S3Signer.encode(S3Bucket.element(started, "UploadId").orElse(""));
    try {
      putParts(blob, source, upload);
    } catch (IOException e) {
      try {
        bucket.send("DELETE", key(blob) + "?" + upload, Body.NONE);
      } catch (IOException abandoning) {
        e.addSuppressed(abandoning);
      }
      throw e;
    }
  }

  @Override
  public void delete(Blob blob) throws IOException {
    bucket.send("DELETE", key(blob), Body.NONE);
  }

  @Override
  public String toString() {
    return location;
  }

  private void putParts(Blob blob, Source source, String upload) throws IOException {
    long partBytes = Math.max(PART_BYTES, blob.getSize() / MAX_PARTS + 1);
    StringBuilder parts = new StringBuilder("<CompleteMultipartUpload>");
    for (long offset = 0; offset < blob.getSize(); offset += partBytes) {
      long number = offset / partBytes + 1;
      String target = key(blob) + "?partNumber=" + number + "&" + upload;
      HttpURLConnection reply = bucket.require("PUT", target, part(source, offset, partBytes));
      parts.append("<Part><PartNumber>" + number + "</PartNumber>");
      parts.append("<ETag>" + reply.getHeaderField("ETag") + "</ETag></Part>");
      S3Bucket.text(reply.getInputStream());
    }
    byte[] list = parts.append("</CompleteMultipartUpload>").toString().getBytes(UTF_8);
    // S3 can report the failure of this request in the body of a 200.
    Optional<String> error =
        S3Bucket.element(call("POST", key(blob) + "?" + upload, Body.of(list)), "Code");
    if (error.isPresent()) throw new IOException(location + " refused an upload: " + error.get());
  }

  private static Body part(Source whole, long offset, long maxBytes) throws IOException {
    Source rest =
        () -> {
          InputStream in = whole.open();
          in.skipNBytes(offset);
          return in;
        };
    try (InputStream in = rest.open()) {
      Blob part = Blobs.copy(new Slice(in, maxBytes), OutputStream.nullOutputStream());
      return new Body(part.getSize(), Hex.of(part.getSha256()), rest);
    }
  }

  private String call(String method, String target, Body body) throws IOException {
    return S3Bucket.text(bucket.require(method, target, body).getInputStream());
  }

  private String key(Blob blob) {
    return prefix + "sha256/" + Hex.of(blob.getSha256());
  }

  private static String first(Map<String, String> environment, String otherwise, String... names) {
    return Arrays.stream(names)
        .map(name -> environment.getOrDefault(name, "").strip())
        .filter(value -> !value.isEmpty())
        .findFirst()
        .orElse(otherwise);
  }
}
