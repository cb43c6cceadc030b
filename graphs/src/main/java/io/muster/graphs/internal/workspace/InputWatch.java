package io.muster.graphs.internal.workspace;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.muster.graphs.internal.proto.Entry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Notices a change to a task's inputs while it runs, even one that is undone before it ends. Files
 * are judged by their times. A folder's times also move as outputs are written, so it is watched.
 */
public final class InputWatch implements AutoCloseable {
  private record Stamp(Map<String, Object> file, Object changeTime, Object links) {
    static Stamp of(Path path) throws IOException {
      return new Stamp(
          Files.readAttributes(path, "unix:dev,ino,size,mode,lastModifiedTime"),
          Files.getAttribute(path, "unix:ctime"),
          Files.getAttribute(path, "unix:nlink"));
    }

    /** Making a hard link to a file moves its change time too. */
    boolean matches(Stamp now) {
      return file.equals(now.file)
          && (changeTime.equals(now.changeTime) || !links.equals(now.links));
    }
  }

  private final Workspace workspace;
  private final FolderWatcher watcher;
  private final Layout layout;
  private final List<Glob> inputs;
  private final Predicate<String> readable;
  private final Map<Path, Stamp> stamps = new HashMap<>();
  private final Set<String> folders = ConcurrentHashMap.newKeySet();
  private final Set<String> unwatched = new HashSet<>();
  private final List<FolderWatcher.Watch> watches = new ArrayList<>();
  private final List<String> matched = new ArrayList<>();
  private volatile boolean disturbed;

  public InputWatch(Workspace workspace, FolderWatcher watcher, Layout layout, String task)
      throws WorkspaceException {
    this.workspace = workspace;
    this.watcher = watcher;
    this.layout = layout;
    this.inputs = Glob.all(layout.task(task).getInputsList());
    this.readable = path -> layout.readable(path, task);
  }

  public void start() throws IOException {
    for (Glob input : inputs) {
      String above = "";
      for (String name : RelativePaths.names(input.base())) {
        if (!Files.isDirectory(workspace.resolve(above))) break;
        String next = RelativePaths.child(above, name);
        watch(above, workspace.resolve(above), !Files.exists(workspace.resolve(next)));
        above = next;
      }
      InputWalk.visit(workspace, input, readable, new Stamper());
    }
  }

  /** Returns whether the inputs may have differed at some moment since the start. */
  public boolean sawChange() throws IOException, InterruptedException {
    if (!watcher.catchUp(watches) || disturbed) return true;
    for (String path : matched) {
      if (!Files.exists(workspace.resolve(path), NOFOLLOW_LINKS)) return true;
    }
    try {
      for (Map.Entry<Path, Stamp> before : stamps.entrySet()) {
        if (!before.getValue().matches(Stamp.of(before.getKey()))) return true;
      }
      return false;
    } catch (NoSuchFileException e) {
      return true;
    }
  }

  @Override
  public void close() {
    watches.forEach(watcher::cancel);
  }

  /** Without a watch, the folder's times must do, unless outputs are expected to move them. */
  private void watch(String path, Path folder, boolean namesCount) throws IOException {
    if (!folders.add(path) && !unwatched.contains(path)) return;
    Optional<FolderWatcher.Watch> watch =
        watcher.watch(folder, name -> appeared(path, folder, name));
    watch.ifPresent(watches::add);
    if (watch.isPresent()) return;
    unwatched.add(path);
    if (namesCount && !layout.isAboveOutput(path)) stamps.putIfAbsent(folder, Stamp.of(folder));
  }

  private void appeared(String parent, Path folder, @Nullable String name) {
    try {
      if (name == null || counts(RelativePaths.child(parent, name), folder.resolve(name))) {
        disturbed = true;
      }
    } catch (InvalidPathException misnamed) {
      disturbed = true;
    }
  }

  /** A new folder, or a name that is gone already and may have been one, could hide a match. */
  private boolean counts(String path, Path file) {
    if (!readable.test(path) || (layout.isAboveOutput(path) && !folders.contains(path)))
      return false;
    return inputs.stream()
        .anyMatch(
            input -> input.matches(path) || (input.reaches(path) && !Files.isRegularFile(file)));
  }

  private final class Stamper implements InputWalk.Visitor {
    @Override
    public void match(Entry entry, boolean isFile) throws IOException {
      Path file = workspace.resolve(entry.getPath());
      if (isFile) stamps.putIfAbsent(file, Stamp.of(file));
      else matched.add(entry.getPath());
    }

    @Override
    public void listing(String path, Path folder) throws IOException {
      watch(path, folder, true);
    }
  }
}
