package io.muster.graphs.internal.workspace;

import static io.muster.ops.internal.text.Text.quoted;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.muster.graphs.internal.proto.Entry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Lists and hashes what a task wrote. */
public final class OutputScan {
  private OutputScan() {}

  /** Returns the entries of the declared outputs, each folder before what is in it. */
  public static List<Entry> of(Workspace workspace, List<String> outputs) throws IOException {
    List<Entry> entries = new ArrayList<>();
    for (String output : outputs) {
      if (!Files.exists(workspace.forWriting(output), NOFOLLOW_LINKS)) {
        throw new WorkspaceException(
            "the command did not write the output "
                + quoted(output)
                + "; fix \"run\" or \"outputs\"");
      }
      collect(workspace, output, entries);
    }
    return entries;
  }

  /**
   * Returns whether restoring the entries would give just what is there. It sets no set-id bit, and
   * the JDK drops a link's spare slashes.
   */
  public static boolean isRestorable(Workspace workspace, List<Entry> entries) throws IOException {
    for (Entry entry : entries) {
      if (!isRestorable(entry, workspace.resolve(entry.getPath()))) return false;
    }
    return true;
  }

  private static boolean isRestorable(Entry entry, Path file) throws IOException {
    String link = entry.getLink();
    if (!link.isEmpty()) return Files.readSymbolicLink(file).equals(Path.of(link));
    if (entry.hasContent()) return entry.getMode() <= Modes.PERMISSIONS;
    return (Modes.of(file) & Modes.SET_IDS) == Modes.inheritedBy(file);
  }

  private static void collect(Workspace workspace, String path, List<Entry> entries)
      throws IOException {
    Path file = workspace.resolve(path);
    if (Files.isSymbolicLink(file)) {
      entries.add(link(workspace, path, file));
    } else if (Files.isDirectory(file)) {
      entries.add(Workspace.folderEntry(path, file).build());
      for (Path child : Workspace.children(file)) {
        collect(workspace, RelativePaths.child(path, child.getFileName().toString()), entries);
      }
    } else if (Files.isRegularFile(file)) {
      entries.add(workspace.describe(path));
    } else {
      throw new WorkspaceException(
          "the output " + quoted(path) + " is not a file, folder or link; have the task remove it");
    }
  }

  private static Entry link(Workspace workspace, String path, Path file) throws IOException {
    String target = Files.readSymbolicLink(file).toString();
    Workspace.checkLink(path, target);
    boolean toFile = Files.exists(file) && Files.isRegularFile(workspace.forReading(path));
    Entry.Builder entry = toFile ? workspace.describe(path).toBuilder() : Entry.newBuilder();
    return entry.setPath(path).setLink(target).build();
  }
}
