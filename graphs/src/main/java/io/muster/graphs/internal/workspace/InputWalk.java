package io.muster.graphs.internal.workspace;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.graphs.internal.proto.Entry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/** Finds and hashes the files on disk that one input matches. */
public final class InputWalk {
  private final Workspace workspace;
  private final Glob glob;
  private final Predicate<String> readable;
  private final Set<Path> foldersAbove = new HashSet<>();
  private final List<Entry> found = new ArrayList<>();

  private InputWalk(Workspace workspace, Glob glob, Predicate<String> readable) {
    this.workspace = workspace;
    this.glob = glob;
    this.readable = readable;
  }

  /**
   * Returns the matching files and folders, leaving out the paths that are not {@code readable}.
   */
  public static List<Entry> of(Workspace workspace, Glob glob, Predicate<String> readable)
      throws IOException {
    InputWalk walk = new InputWalk(workspace, glob, readable);
    walk.visit(glob.base());
    return walk.found;
  }

  private void visit(String path) throws IOException {
    if (!glob.reaches(path) || !readable.test(path)) return;
    Path file = workspace.resolve(path);
    try {
      if (Files.isDirectory(file)) {
        visitFolder(path);
      } else if (glob.matches(path) && Files.exists(file)) {
        if (!Files.isRegularFile(workspace.forReading(path))) {
          throw new WorkspaceException(
              "the input " + quoted(path) + " is not a file or a folder; leave it out");
        }
        found.add(workspace.describe(path));
      }
    } catch (NoSuchFileException vanished) {
      // It was another task's scratch file.
    }
  }

  private void visitFolder(String path) throws IOException {
    Path real = workspace.forReading(path);
    if (!foldersAbove.add(real)) return;
    if (!path.isEmpty() && glob.matches(path)) found.add(Entry.newBuilder().setPath(path).build());
    for (Path child : Workspace.children(real)) {
      String name = child.getFileName().toString();
      if (!name.startsWith(Restorer.PARTIAL_PREFIX)) visit(RelativePaths.child(path, name));
    }
    foldersAbove.remove(real);
  }
}
