package io.muster.graphs.internal.store;

import io.muster.graphs.internal.proto.Blob;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;

/** Keeps bytes under their hash. {@link Blobs} adds the checking. */
public sealed interface ContentStore permits FolderStore, S3Store {
  /** Bytes that can be read more than once, since an upload may be tried again. */
  @FunctionalInterface
  interface Source {
    InputStream open() throws IOException;
  }

  /** Opens {@code s3://BUCKET[/PREFIX]}, or a folder, which loads no class of the AWS SDK. */
  static ContentStore at(String location, Map<String, String> environment) {
    if (location.matches("(?s)[sS]3://.*"))
      return S3Store.at("s" + location.substring(1), environment);
    if (location.isEmpty() || location.contains("://")) {
      throw new IllegalArgumentException(
          "the store \"" + location + "\" is not a folder or s3://BUCKET/PREFIX");
    }
    return new FolderStore(Path.of(location));
  }

  boolean has(Blob blob) throws IOException;

  Optional<InputStream> open(Blob blob) throws IOException;

  /** Stores the bytes, in place of any that are there. Readers never see a part of them. */
  void put(Blob blob, Source source) throws IOException;

  void delete(Blob blob) throws IOException;
}
