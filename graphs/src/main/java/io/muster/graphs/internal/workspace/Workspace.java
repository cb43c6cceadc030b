package io.muster.graphs.internal.workspace;

import static io.muster.ops.internal.text.Text.quoted;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.muster.graphs.internal.proto.Entry;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The folder that tasks work in. Every path that the runner reads or writes passes through here:
 * reads follow links only while they stay inside, and writes follow none.
 */
public final class Workspace {
  private final Path root;
  private final Fingerprints fingerprints = new Fingerprints();

  public Workspace(Path folder) throws IOException {
    this.root = folder.toRealPath();
  }

  /** Returns where an existing path really is. */
  public Path forReading(String path) throws IOException {
    Path real = resolve(path).toRealPath();
    if (!real.startsWith(root)) throw leaves(path);
    return real;
  }

  /** Returns where to write a path, having made the folders above it. */
  public Path forWriting(String path) throws IOException {
    Path file = resolve(path);
    if (file.equals(root)) throw new WorkspaceException("the workspace itself cannot be replaced");
    Path folder = root;
    for (String name : RelativePaths.names(RelativePaths.parent(RelativePaths.normalize(path)))) {
      folder = folder.resolve(name);
      if (!makeFolder(folder)) {
        throw new WorkspaceException(
            "%s cannot be written: %s is a link or a file; make it a folder"
                .formatted(quoted(path), quoted(root.relativize(folder).toString())));
      }
    }
    return file;
  }

  /** Returns a working folder, which is made if it is missing. */
  public Path folder(String path) throws IOException {
    if (!Files.exists(resolve(path), NOFOLLOW_LINKS)) Files.createDirectories(forWriting(path));
    if (!Files.isDirectory(resolve(path))) {
      throw new WorkspaceException("\"dir\" names " + quoted(path) + ", which is not a folder");
    }
    return forReading(path);
  }

  /** Returns the hash and mode of a file, or of the file that a link leads to. */
  public Entry describe(String path) throws IOException {
    return fingerprints.of(forReading(path)).toBuilder().setPath(path).build();
  }

  /**
   * Describes those of the paths that are folders with another mode than a new one would get there.
   * A set-group-id bit shows only where it differs from the one that would be inherited.
   */
  public List<Entry> unusualFolders(Collection<String> paths) throws IOException {
    List<Entry> unusual = new ArrayList<>();
    for (String path : paths) {
      if (!Files.isDirectory(resolve(path))) continue;
      Path folder = forReading(path);
      if (folder.equals(root)) continue;
      int mode = Modes.of(folder) ^ Modes.inheritedBy(folder);
      if (mode != Modes.ofNewFolder()) {
        unusual.add(Entry.newBuilder().setPath(path).setFolderMode(mode).build());
      }
    }
    return unusual;
  }

  /** Deletes the path and all below it, but for the paths to keep. It follows no link. */
  public void delete(String path, Set<String> keep) throws IOException {
    delete(path, forWriting(path), keep);
  }

  private static void delete(String path, Path file, Set<String> keep) throws IOException {
    if (Files.isDirectory(file, NOFOLLOW_LINKS)) {
      // Some build tools leave folders read-only.
      if (!Files.isReadable(file) || !Files.isWritable(file) || !Files.isExecutable(file)) {
        Modes.set(file, Modes.of(file) | Modes.OWNER_ALL);
      }
      for (Path child : children(file)) {
        delete(RelativePaths.child(path, child.getFileName().toString()), child, keep);
      }
    }
    if (!keep.contains(path)) Files.deleteIfExists(file);
  }

  /** Returns where a link leads, or refuses one that could leave. */
  static String checkLink(String path, String link) throws WorkspaceException {
    return RelativePaths.target(path, link).orElseThrow(() -> leaves(path));
  }

  static Entry.Builder folderEntry(String path, Path folder) throws IOException {
    return Entry.newBuilder().setPath(path).setFolderMode(Modes.of(folder) & Modes.FOLDER_BITS);
  }

  /** Returns the path's place without looking at the disk. */
  Path resolve(String path) throws WorkspaceException {
    try {
      return root.resolve(RelativePaths.normalize(path));
    } catch (InvalidPathException e) {
      throw new WorkspaceException(
          "the path " + quoted(path) + " cannot be spelled in this locale; set LC_ALL=C.UTF-8");
    }
  }

  static List<Path> children(Path folder) throws IOException {
    try (Stream<Path> children = Files.list(folder)) {
      return children.sorted().toList();
    }
  }

  private static boolean makeFolder(Path folder) throws IOException {
    if (Files.isDirectory(folder, NOFOLLOW_LINKS)) return true;
    try {
      Files.createDirectory(folder);
      return true;
    } catch (FileAlreadyExistsException e) {
      return Files.isDirectory(folder, NOFOLLOW_LINKS);
    }
  }

  private static WorkspaceException leaves(String path) {
    return new WorkspaceException(
        quoted(path)
            + " is, or lies behind, a link that may leave the workspace; use a copy, or a"
            + " relative link that stays inside");
  }
}
