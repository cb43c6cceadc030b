package io.muster.graphs.internal.task;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.proto.TaskSpec;
import io.muster.graphs.internal.workspace.Glob;
import io.muster.graphs.internal.workspace.Layout;
import io.muster.graphs.internal.workspace.Modes;
import io.muster.graphs.internal.workspace.RelativePaths;
import io.muster.graphs.internal.workspace.WorkspaceException;
import io.muster.ops.internal.text.Text;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;

/** The files, folders and links that a task's inputs match at one moment. */
final class TaskInputs {
  @FunctionalInterface
  interface Finder {
    List<Entry> matches(Glob input) throws IOException;
  }

  private static final int FOLDER_UNDER_UMASK_022 = 0755;

  private final TaskSpec spec;
  private final Layout layout;
  private final SortedMap<String, Entry> entries = new TreeMap<>(Text.UTF8_ORDER);
  private final List<Entry> unusualFolders;

  /** Takes those of the task's {@link #folders} that already have a mode of their own. */
  TaskInputs(TaskSpec spec, Layout layout, List<Entry> unusualFolders, Finder finder)
      throws IOException {
    this.unusualFolders = unusualFolders;
    this.spec = spec;
    this.layout = layout;
    for (Glob input : Glob.all(spec.getInputsList())) {
      List<Entry> matches = finder.matches(input);
      if (matches.isEmpty() && input.literal() && !input.text().isEmpty()) {
        throw new WorkspaceException(
            "the input "
                + quoted(input.text())
                + " does not exist; create it, or list it under"
                + " \"outputs\" of a task before this one");
      }
      for (Entry match : matches) entries.put(match.getPath(), match);
    }
  }

  /**
   * Returns the folders that a run makes for a task: its working folder, and those above that and
   * its outputs. No result holds their modes, so these count as inputs.
   */
  static SortedSet<String> folders(TaskSpec spec, Layout layout, String task) {
    SortedSet<String> folders = new TreeSet<>(Text.UTF8_ORDER);
    List<String> deepest = new ArrayList<>(List.of(spec.getDir()));
    for (String output : spec.getOutputsList()) deepest.add(RelativePaths.parent(output));
    for (String path : deepest) {
      for (String at = path; !at.isEmpty(); at = RelativePaths.parent(at)) {
        if (layout.readable(at, task)) folders.add(at);
      }
    }
    return folders;
  }

  TaskSpec spec() {
    return spec;
  }

  /** Returns them in the order of their paths, which has each folder before what is in it. */
  Collection<Entry> entries() {
    return entries.values();
  }

  Optional<Entry> at(String path) {
    return Optional.ofNullable(entries.get(path));
  }

  /** Returns the task's cache key, unless there is an input that cannot be hashed. */
  Optional<String> hash() throws IOException {
    if (entries().stream().anyMatch(Entry::getMisnamed)) return Optional.empty();
    List<Entry> hashed = new ArrayList<>();
    // The umask decides the modes of outputs. It is hashed as the folder that has no path.
    if (Modes.ofNewFolder() != FOLDER_UNDER_UMASK_022) {
      hashed.add(Entry.newBuilder().setFolderMode(Modes.ofNewFolder()).build());
    }
    for (Entry entry : entries()) {
      if (!isMadeByRun(entry)) hashed.add(entry);
    }
    for (Entry folder : unusualFolders) {
      if (!folder.equals(entries.get(folder.getPath()))) hashed.add(folder);
    }
    return Optional.of(TaskHash.of(spec, hashed));
  }

  /**
   * Returns whether each input names one file, so that nothing can have come and gone beside it.
   */
  boolean areNamedFiles() {
    return spec.getInputsList().stream()
        .allMatch(input -> Glob.isPlain(input) && at(input).filter(Entry::hasContent).isPresent());
  }

  /** A run makes working folders and those above outputs, so only an unusual mode counts. */
  private boolean isMadeByRun(Entry entry) throws IOException {
    String path = entry.getPath();
    boolean folder =
        !entry.hasContent() && entry.getLink().isEmpty() && entry.getViaLink().isEmpty();
    return folder
        && Modes.isUsual(entry)
        && (layout.isAboveOutput(path) || (spec.getDir() + "/").startsWith(path + "/"));
  }
}
