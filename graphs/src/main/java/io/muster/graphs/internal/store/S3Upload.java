package io.muster.graphs.internal.store;

import io.muster.graphs.internal.proto.Blob;
import io.muster.ops.internal.crypto.Sha256;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.http.ContentStreamProvider;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.UploadPartRequest;

/**
 * Sends one blob, a large one in parts. No object is made unless the bytes have the blob's hash.
 */
final class S3Upload implements Closeable {
  private static final long PART_BYTES = 64L << 20;
  private static final int MAX_PARTS = 10_000;

  private final S3Client client;
  private final String bucket;
  private final String key;
  private final ContentStore.Source source;
  private InputStream reading = InputStream.nullInputStream();

  S3Upload(S3Client client, String bucket, String key, ContentStore.Source source) {
    this.client = client;
    this.bucket = bucket;
    this.key = key;
    this.source = source;
  }

  void send(Blob blob) throws IOException {
    List<Blob> parts = parts(blob);
    if (parts.size() == 1) {
      client.putObject(put -> put.bucket(bucket).key(key), body(0, blob));
      return;
    }
    String id = client.createMultipartUpload(start -> start.bucket(bucket).key(key)).uploadId();
    try {
      sendParts(id, parts);
    } catch (SdkException | UncheckedIOException e) {
      try {
        client.abortMultipartUpload(abort -> abort.bucket(bucket).key(key).uploadId(id));
      } catch (SdkException abandoning) {
        e.addSuppressed(abandoning);
      }
      throw e;
    }
  }

  @Override
  public void close() throws IOException {
    reading.close();
  }

  private List<Blob> parts(Blob blob) throws IOException {
    if (blob.getSize() <= PART_BYTES) return List.of(blob);
    long partBytes = Math.max(PART_BYTES, blob.getSize() / MAX_PARTS + 1);
    List<Blob> parts = new ArrayList<>();
    InputStream whole = open(0, blob);
    for (long offset = 0; offset < blob.getSize(); offset += partBytes) {
      parts.add(Blobs.copy(new Slice(whole, partBytes), OutputStream.nullOutputStream()));
    }
    return parts;
  }

  private void sendParts(String id, List<Blob> parts) {
    List<CompletedPart> sent = new ArrayList<>();
    long offset = 0;
    for (Blob part : parts) {
      int number = sent.size() + 1;
      UploadPartRequest request =
          UploadPartRequest.builder()
              .bucket(bucket)
              .key(key)
              .uploadId(id)
              .partNumber(number)
              .build();
      String tag = client.uploadPart(request, body(offset, part)).eTag();
      sent.add(CompletedPart.builder().partNumber(number).eTag(tag).build());
      offset += part.getSize();
    }
    client.completeMultipartUpload(
        end -> end.bucket(bucket).key(key).uploadId(id).multipartUpload(all -> all.parts(sent)));
  }

  /** The SDK reads a body once to sign it, and again for each try. */
  private RequestBody body(long offset, Blob part) {
    ContentStreamProvider afresh =
        () -> {
          try {
            return open(offset, part);
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        };
    return RequestBody.fromContentProvider(afresh, part.getSize(), "application/octet-stream");
  }

  private InputStream open(long offset, Blob part) throws IOException {
    reading.close();
    reading = source.open();
    reading.skipNBytes(offset);
    return new Checked(reading, part);
  }

  /** The next bytes of a stream, of which the last come only if all have the expected hash. */
  private static final class Checked extends BlockStream {
    private final DigestInputStream in;
    private final byte[] expected;
    private long left;

    Checked(InputStream in, Blob part) {
      this.in = new DigestInputStream(new Slice(in, part.getSize()), Sha256.digest());
      this.expected = part.getSha256().toByteArray();
      this.left = part.getSize();
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
      if (left == 0) return -1;
      int read = in.read(into, offset, length);
      if (read < 0) throw new SourceChangedException();
      left -= read;
      if (left == 0 && !MessageDigest.isEqual(expected, in.getMessageDigest().digest())) {
        throw new SourceChangedException();
      }
      return read;
    }
  }
}
