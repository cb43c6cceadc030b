package io.muster.graphs.internal.workspace;

import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.store.Blobs;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Hashes files, and spares a second reading of one that has not changed since. */
final class Fingerprints {
  private static final int MAX_REMEMBERED = 100_000;

  /** A file that changed this recently may change again without its times showing it. */
  private static final long SETTLE_MS = 2_000;

  private final Map<Map<String, Object>, Entry> byAttributes = new ConcurrentHashMap<>();

  /** Returns the file's content and mode, without a path. */
  Entry of(Path file) throws IOException {
    Map<String, Object> attributes =
        Files.readAttributes(file, "unix:dev,ino,size,mode,ctime,lastModifiedTime");
    Entry known = byAttributes.get(attributes);
    if (known != null) return known;
    boolean settled =
        attributes.get("ctime") instanceof FileTime changed
            && changed.toMillis() < System.currentTimeMillis() - SETTLE_MS;
    int mode = attributes.get("mode") instanceof Integer bits ? bits & Modes.ALL_BITS : 0;
    try (InputStream in = Files.newInputStream(file)) {
      Entry entry =
          Entry.newBuilder()
              .setContent(Blobs.copy(in, OutputStream.nullOutputStream()))
              .setMode(mode)
              .build();
      if (byAttributes.size() >= MAX_REMEMBERED) byAttributes.clear();
      if (settled) byAttributes.put(attributes, entry);
      return entry;
    }
  }
}
