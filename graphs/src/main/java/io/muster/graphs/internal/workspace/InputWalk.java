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

/** Finds what one input matches on disk. */
public final class InputWalk {
  @FunctionalInterface
  interface Visitor {
    /** Is told of each match. The entry of a file has no content yet. */
    void match(Entry entry, boolean isFile) throws IOException;

    /** Is told of each folder before its names are read. */
    default void listing(String path, Path folder) throws IOException {}
  }

  private final Workspace workspace;
  private final Glob glob;
  private final Predicate<String> readable;
  private final Visitor visitor;
  private final Set<Path> foldersAbove = new HashSet<>();

  private InputWalk(Workspace workspace, Glob glob, Predicate<String> readable, Visitor visitor) {
    this.workspace = workspace;
    this.glob = glob;
    this.readable = readable;
    this.visitor = visitor;
  }

  /**
   * Returns the matches, with their hashes, leaving out the paths that are not {@code readable}.
   */
  public static List<Entry> of(Workspace workspace, Glob glob, Predicate<String> readable)
      throws IOException {
    List<Entry> found = new ArrayList<>();
    visit(
        workspace,
        glob,
        readable,
        (entry, isFile) ->
            found.add(
                isFile
                    ? entry.toBuilder().mergeFrom(workspace.describe(entry.getPath())).build()
                    : entry));
    return found;
  }

  static void visit(Workspace workspace, Glob glob, Predicate<String> readable, Visitor visitor)
      throws IOException {
    InputWalk walk = new InputWalk(workspace, glob, readable, visitor);
    if (walk.concerns(glob.base())) walk.visit(glob.base());
  }

  private boolean concerns(String path) {
    return glob.reaches(path) && readable.test(path);
  }

  private void visit(String path) throws IOException {
    Path file = workspace.resolve(path);
    try {
      String link = Files.isSymbolicLink(file) ? Files.readSymbolicLink(file).toString() : "";
      if (Files.isDirectory(file)) visitFolder(path, link);
      else if (glob.matches(path)) visitFile(path, link, file);
    } catch (NoSuchFileException vanished) {
      // It was another task's scratch file.
    }
  }

  private void visitFile(String path, String link, Path file) throws IOException {
    if (!Files.exists(file)) {
      // A link to nothing is a name in its folder, but not a file that was asked for by name.
      if (!glob.literal() || !path.equals(glob.base())) bareLink(path, link);
    } else if (Files.isRegularFile(workspace.forReading(path))) {
      visitor.match(Entry.newBuilder().setPath(path).setViaLink(link).build(), true);
    } else {
      throw new WorkspaceException(
          "the input " + quoted(path) + " is not a file or a folder; leave it out");
    }
  }

  private void visitFolder(String path, String link) throws IOException {
    Path real = workspace.forReading(path);
    boolean matches = !path.isEmpty() && glob.matches(path);
    if (foldersAbove.contains(real)) {
      if (matches) bareLink(path, link);
      return;
    }
    visitor.listing(path, real);
    if (matches) visitor.match(Workspace.folderEntry(path, real).setViaLink(link).build(), false);
    List<Path> children = Workspace.children(real);
    foldersAbove.add(real);
    for (Path child : children) visitChild(path, child.getFileName());
    foldersAbove.remove(real);
  }

  private void visitChild(String folder, Path name) throws IOException {
    String path = RelativePaths.child(folder, name.toString());
    if (!concerns(path)) return;
    if (workspace.resolve(path).endsWith(name)) visit(path);
    else visitor.match(Entry.newBuilder().setPath(path).setMisnamed(true).build(), false);
  }

  private void bareLink(String path, String link) throws IOException {
    if (!link.isEmpty())
      visitor.match(Entry.newBuilder().setPath(path).setLink(link).build(), false);
  }
}
