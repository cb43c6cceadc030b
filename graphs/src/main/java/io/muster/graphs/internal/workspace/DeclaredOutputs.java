package io.muster.graphs.internal.workspace;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.graphs.internal.proto.Entry;
import io.muster.ops.internal.text.Text;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Holds a result, which another key may have made up, to what its task declares. */
public final class DeclaredOutputs {
  private static final int MAX_NAME_BYTES = 255;
  private static final int MAX_PATH_BYTES = 4095;

  private DeclaredOutputs() {}

  /** Refuses entries that are not exactly the outputs and what is inside them, each path once. */
  public static void check(List<String> outputs, List<Entry> entries) throws WorkspaceException {
    Set<String> missing = new HashSet<>(outputs);
    Set<String> seen = new HashSet<>();
    Set<String> folders = new HashSet<>();
    for (Entry entry : entries) {
      String path = entry.getPath();
      if (!seen.add(path)) throw new WorkspaceException("it holds " + quoted(path) + " twice");
      boolean declared = missing.remove(path) || folders.contains(RelativePaths.parent(path));
      if (!declared || !RelativePaths.normalize(path).equals(path)) {
        throw new WorkspaceException("it holds " + quoted(path) + ", which is no output");
      }
      if (!isSpellable(path) || !isSpellable(entry.getLink())) {
        throw new WorkspaceException("no file system can hold its " + quoted(path));
      }
      if (!entry.getLink().isEmpty()) Workspace.checkLink(path, entry.getLink());
      else if (!entry.hasContent()) folders.add(path);
    }
    if (!missing.isEmpty()) {
      throw new WorkspaceException("it lacks the output " + quoted(missing.iterator().next()));
    }
  }

  /**
   * Refuses a link to anything but the task's inputs, its outputs and those before it. Such a link
   * would pass off a file of its user's, which the task could not read, as an output.
   */
  public static void checkLinks(Layout layout, String task, List<Entry> entries)
      throws WorkspaceException {
    List<Entry> links = entries.stream().filter(entry -> !entry.getLink().isEmpty()).toList();
    if (links.isEmpty()) return;
    List<Glob> inputs = Glob.all(layout.task(task).getInputsList());
    for (Entry link : links) {
      String target = Workspace.checkLink(link.getPath(), link.getLink());
      boolean declared =
          layout
              .outputHolding(target)
              .map(output -> output.task().equals(task) || layout.precedes(output.task(), task))
              .orElseGet(() -> inputs.stream().anyMatch(input -> input.matches(target)));
      if (!declared) {
        throw new WorkspaceException(
            "its link %s leads to %s, which is not among the task's \"inputs\""
                .formatted(quoted(link.getPath()), quoted(target)));
      }
    }
  }

  private static boolean isSpellable(String path) {
    return !path.contains("\0")
        && Text.fits(path, MAX_PATH_BYTES)
        && RelativePaths.names(path).stream().allMatch(name -> Text.fits(name, MAX_NAME_BYTES));
  }
}
