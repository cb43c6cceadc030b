package io.muster.graphs.internal.workspace;

import static io.muster.ops.internal.text.Text.quoted;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.util.Objects.requireNonNull;

import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.store.Blobs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Writes files from the content store into a workspace. It trusts neither entries nor blobs. */
public final class Restorer {
  static final String PARTIAL_PREFIX = ".muster-partial-";

  private static final int OWNER_READ = 0400;

  private final Workspace workspace;
  private final Blobs blobs;

  public Restorer(Workspace workspace, Blobs blobs) {
    this.workspace = workspace;
    this.blobs = blobs;
  }

  /** Makes the declared outputs hold exactly these entries. */
  public void restore(List<String> outputs, List<Entry> entries) throws IOException {
    check(outputs, entries);
    Set<String> paths = new HashSet<>();
    for (Entry entry : entries) {
      write(entry);
      paths.add(entry.getPath());
    }
    for (String output : outputs) workspace.delete(output, paths);
  }

  /** Refuses entries that are not exactly the declared outputs and what is inside them. */
  public static void check(List<String> outputs, List<Entry> entries) throws WorkspaceException {
    Set<String> missing = new HashSet<>(outputs);
    Set<String> folders = new HashSet<>();
    for (Entry entry : entries) {
      String path = entry.getPath();
      boolean declared = missing.remove(path) || folders.contains(RelativePaths.parent(path));
      if (!declared || !RelativePaths.normalize(path).equals(path)) {
        throw new WorkspaceException("a result holds " + quoted(path) + ", which is no output");
      }
      if (!entry.getLink().isEmpty()) Workspace.checkLink(path, entry.getLink());
      else if (!entry.hasContent()) folders.add(path);
    }
    if (!missing.isEmpty()) {
      throw new WorkspaceException(
          "a result lacks the output " + quoted(missing.iterator().next()));
    }
  }

  /** Writes one entry in place of whatever is at its path. */
  public void write(Entry entry) throws IOException {
    Path file = workspace.forWriting(entry.getPath());
    if (!entry.getLink().isEmpty()) {
      Workspace.checkLink(entry.getPath(), entry.getLink());
      workspace.delete(entry.getPath(), Set.of());
      Files.createSymbolicLink(file, Path.of(entry.getLink()));
    } else if (entry.hasContent()) {
      boolean there = Files.isRegularFile(file, NOFOLLOW_LINKS) && Files.isReadable(file);
      if (!there || !workspace.describe(entry.getPath()).equals(entry)) download(entry, file);
    } else if (!Files.isDirectory(file, NOFOLLOW_LINKS)) {
      Files.deleteIfExists(file);
      Files.createDirectory(file);
    }
  }

  /** The file appears only once its hash has been checked. */
  private void download(Entry entry, Path file) throws IOException {
    Path partial = Files.createTempFile(requireNonNull(file.getParent()), PARTIAL_PREFIX, "");
    try {
      blobs.read(entry.getContent(), () -> Files.newOutputStream(partial));
      Files.setPosixFilePermissions(partial, permissions(entry.getMode()));
      if (Files.isDirectory(file, NOFOLLOW_LINKS)) workspace.delete(entry.getPath(), Set.of());
      Files.move(partial, file, ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(partial);
    }
  }

  @SuppressWarnings("EnumOrdinal") // The constants are in the order of the POSIX bits.
  private static Set<PosixFilePermission> permissions(int mode) {
    return Arrays.stream(PosixFilePermission.values())
        .filter(permission -> (mode & (OWNER_READ >> permission.ordinal())) != 0)
        .collect(Collectors.toSet());
  }
}
