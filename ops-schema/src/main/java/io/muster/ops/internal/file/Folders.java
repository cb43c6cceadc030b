package io.muster.ops.internal.file;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Removes temporary folders. */
public final class Folders {
  private Folders() {}

  /** Deletes a folder with all that is in it. Links are removed, not followed. */
  public static void delete(Path folder) throws IOException {
    if (Files.isDirectory(folder, NOFOLLOW_LINKS)) {
      // Programs leave folders that are closed to their own user, who may open them again.
      File opened = folder.toFile();
      boolean unused =
          opened.setReadable(true) && opened.setWritable(true) && opened.setExecutable(true);
      List<Path> children;
      try (Stream<Path> all = Files.list(folder)) {
        children = all.toList();
      }
      for (Path child : children) delete(child);
    }
    Files.deleteIfExists(folder);
  }
}
