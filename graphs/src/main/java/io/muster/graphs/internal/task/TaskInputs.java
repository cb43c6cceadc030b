package io.muster.graphs.internal.task;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.proto.TaskSpec;
import io.muster.graphs.internal.workspace.Glob;
import io.muster.graphs.internal.workspace.Layout;
import io.muster.graphs.internal.workspace.Modes;
import io.muster.graphs.internal.workspace.WorkspaceException;
import io.muster.ops.internal.text.Text;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/** The files, folders and links that a task's inputs match at one moment. */
final class TaskInputs {
  @FunctionalInterface
  interface Finder {
    List<Entry> matches(Glob input) throws IOException;
  }

  private final TaskSpec spec;
  private final Layout layout;
  private final SortedMap<String, Entry> entries = new TreeMap<>(Text.UTF8_ORDER);

  TaskInputs(TaskSpec spec, Layout layout, Finder finder) throws IOException {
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
  Optional<String> hash() {
    if (entries().stream().anyMatch(Entry::getMisnamed)) return Optional.empty();
    return Optional.of(
        TaskHash.of(spec, entries().stream().filter(it -> !isMadeByRun(it)).toList()));
  }

  /**
   * Returns whether each input names one file, so that nothing can have come and gone beside it.
   */
  boolean areNamedFiles() {
    return spec.getInputsList().stream()
        .allMatch(input -> Glob.isPlain(input) && at(input).filter(Entry::hasContent).isPresent());
  }

  /** A run makes working folders and those above outputs, so only an unusual mode counts. */
  private boolean isMadeByRun(Entry entry) {
    String path = entry.getPath();
    boolean folder =
        !entry.hasContent() && entry.getLink().isEmpty() && entry.getViaLink().isEmpty();
    return folder
        && Modes.isUsual(entry)
        && (layout.isAboveOutput(path) || (spec.getDir() + "/").startsWith(path + "/"));
  }
}
