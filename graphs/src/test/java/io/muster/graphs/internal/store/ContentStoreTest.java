package io.muster.graphs.internal.store;

import static java.io.OutputStream.nullOutputStream;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.muster.graphs.internal.proto.Blob;
import io.muster.ops.internal.text.Hex;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ContentStoreTest {
  private static final ByteString TEXT = ByteString.copyFromUtf8("content");

  @TempDir Path temp;

  @Test
  void aFolderKeepsAndChecksBlobs() throws IOException {
    keepsAndChecksBlobs(ContentStore.at(temp.toString(), Map.of()));
  }

  @Test
  void aNameWithFieldsOfANewerVersionStillReadsItsBlob() throws IOException {
    Blobs blobs = new Blobs(ContentStore.at(temp.toString(), Map.of()));
    ByteString field15 = ByteString.copyFrom(new byte[] {15 << 3, 1});

    Blob newer = Blob.parseFrom(blobs.put(TEXT).toByteString().concat(field15));

    assertThat(blobs.read(newer)).isEqualTo(TEXT.toByteArray());
  }

  @Test
  void aBadLocationNamesTheFix() {
    assertThatThrownBy(() -> ContentStore.at("S3://a b", Map.of()))
        .hasMessageContaining("the store s3://a b is not");
    assertThatThrownBy(() -> ContentStore.at("gs://b", Map.of()))
        .hasMessageContaining("s3://BUCKET");
    assertThatThrownBy(() -> ContentStore.at("s3://a b", Map.of()))
        .hasMessageContaining("s3://BUCKET");
  }

  @Test
  @Tag("full")
  void s3KeepsAndChecksBlobsLargeOnesTooAndExplainsRefusals() throws IOException {
    try (S3Server server = new S3Server(temp)) {
      ContentStore store = ContentStore.at(S3Server.BUCKET + "/a team+1/", server.environment());
      keepsAndChecksBlobs(store);

      Path large = temp.resolve("large");
      Blob blob = writeRandom(large, 70);
      new Blobs(store).put(blob, large);
      try (InputStream in = store.open(blob).orElseThrow()) {
        assertThat(Blobs.copy(in, nullOutputStream())).isEqualTo(blob);
      }
      store.delete(blob);
      Files.write(large, new byte[] {0, 0, 0, 0}, StandardOpenOption.WRITE);
      assertThatThrownBy(() -> new Blobs(store).put(blob, large)).hasMessageContaining("changed");
      assertThat(store.has(blob)).isFalse();

      Map<String, String> wrongKey = new HashMap<>(server.environment());
      wrongKey.put("AWS_SECRET_ACCESS_KEY", "wrong");
      assertThatThrownBy(() -> new Blobs(ContentStore.at(S3Server.BUCKET, wrongKey)).put(TEXT))
          .hasMessageContaining("403 SignatureDoesNotMatch");
      assertThatThrownBy(
              () -> new Blobs(ContentStore.at("s3://absent", server.environment())).put(TEXT))
          .hasMessageContaining("NoSuchBucket");
    }
  }

  private void keepsAndChecksBlobs(ContentStore store) throws IOException {
    Blobs blobs = new Blobs(store);
    assertThat(blobs.read(blobs.put(ByteString.EMPTY))).isEmpty();
    Blob blob = blobs.put(TEXT);
    assertThat(store.has(blob)).isTrue();
    assertThat(blobs.read(blob)).isEqualTo(TEXT.toByteArray());

    Files.writeString(fileOf(blob), "cont");
    assertThat(store.has(blob)).isFalse();
    assertThatThrownBy(() -> blobs.read(blob))
        .isInstanceOf(BadBlobException.class)
        .hasMessageContaining("is corrupt");
    assertThat(blobs.read(blobs.put(TEXT))).isEqualTo(TEXT.toByteArray());

    Files.writeString(fileOf(blob), "CONTENT");
    assertThatThrownBy(() -> blobs.read(blob)).hasMessageContaining("is corrupt");
    assertThatThrownBy(() -> blobs.read(blob)).hasMessageContaining("is missing");
    assertThatThrownBy(() -> store.put(blob, ByteString.copyFromUtf8("changed")::newInput))
        .isInstanceOf(IOException.class);
    assertThat(store.has(blob)).isFalse();
  }

  private Path fileOf(Blob blob) throws IOException {
    try (Stream<Path> files = Files.walk(temp)) {
      return files.filter(file -> file.endsWith(Hex.of(blob.getSha256()))).findAny().orElseThrow();
    }
  }

  private static Blob writeRandom(Path file, int mebibytes) throws IOException {
    byte[] bytes = new byte[mebibytes << 20];
    new Random(1).nextBytes(bytes);
    try (OutputStream out = Files.newOutputStream(file)) {
      return Blobs.copy(new ByteArrayInputStream(bytes), out);
    }
  }
}
