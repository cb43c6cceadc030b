package io.muster.graphs.internal.workspace;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.util.Objects.requireNonNull;

import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.store.Blobs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Writes files from the content store into a workspace. It trusts neither entries nor blobs. */
public final class Restorer {
  static final String PARTIAL_PREFIX = ".muster-partial-";

  private final Workspace workspace;
  private final Blobs blobs;

  public Restorer(Workspace workspace, Blobs blobs) {
    this.workspace = workspace;
    this.blobs = blobs;
  }

  /** Makes the declared outputs hold exactly these entries. */
  public void restore(List<String> outputs, List<Entry> entries) throws IOException {
    DeclaredOutputs.check(outputs, entries);
    Set<String> paths = new HashSet<>();
    for (Entry entry : entries) {
      write(entry);
      paths.add(entry.getPath());
    }
    for (String output : outputs) workspace.delete(output, paths);
    closeFolders(entries);
  }

  /** Gives folders their modes, the deepest first, once nothing more is to be written in them. */
  public void closeFolders(List<Entry> entries) throws IOException {
    for (int i = entries.size() - 1; i >= 0; i--) setFolderMode(entries.get(i), 0);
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
    } else {
      if (!Files.isDirectory(file, NOFOLLOW_LINKS)) {
        Files.deleteIfExists(file);
        Files.createDirectory(file);
      }
      setFolderMode(entry, Modes.OWNER_ALL);
    }
  }

  private void setFolderMode(Entry entry, int added) throws IOException {
    if (!entry.hasFolderMode() || entry.hasContent() || !entry.getLink().isEmpty()) return;
    Path folder = workspace.forWriting(entry.getPath());
    if (!Files.isDirectory(folder, NOFOLLOW_LINKS)) return;
    Modes.set(
        folder, (entry.getFolderMode() & Modes.FOLDER_BITS) | added | Modes.inheritedBy(folder));
  }

  /** The file appears only once its hash has been checked. */
  private void download(Entry entry, Path file) throws IOException {
    Path partial = Files.createTempFile(requireNonNull(file.getParent()), PARTIAL_PREFIX, "");
    try {
      blobs.read(entry.getContent(), () -> Files.newOutputStream(partial));
      Modes.set(partial, entry.getMode() & Modes.PERMISSIONS);
      if (Files.isDirectory(file, NOFOLLOW_LINKS)) workspace.delete(entry.getPath(), Set.of());
      Files.move(partial, file, ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(partial);
    }
  }
}
