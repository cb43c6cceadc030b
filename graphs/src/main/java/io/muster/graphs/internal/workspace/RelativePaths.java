package io.muster.graphs.internal.workspace;

import static io.muster.ops.internal.text.Text.quoted;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;

/** Paths inside a workspace, as text: names joined by {@code /}. The empty path is its root. */
public final class RelativePaths {
  private RelativePaths() {}

  /** Returns the one spelling of a path, or refuses one that could leave the workspace. */
  public static String normalize(String path) throws WorkspaceException {
    List<String> names = names(path);
    if (path.startsWith("/") || names.contains("..") || path.contains("\0")) throw leaves(path);
    return String.join("/", names);
  }

  /**
   * Returns where a link leads, if its target is some steps up, within the workspace, and then
   * names. A ".." after a name could leave, since that name may be a link itself.
   */
  public static Optional<String> target(String path, String link) {
    List<String> above = names(parent(path));
    List<String> names = names(link);
    int up = names.lastIndexOf("..") + 1;
    if (link.startsWith("/")
        || up > above.size()
        || !names.subList(0, up).stream().allMatch(".."::equals)) {
      return Optional.empty();
    }
    List<String> target = new ArrayList<>(above.subList(0, above.size() - up));
    target.addAll(names.subList(up, names.size()));
    return Optional.of(String.join("/", target));
  }

  /** Returns the values at the path and below it. */
  public static <T> List<T> within(NavigableMap<String, T> byPath, String path) {
    if (path.isEmpty()) return List.copyOf(byPath.values());
    List<T> found = new ArrayList<>(byPath.subMap(path, true, path, true).values());
    // '0' is the character after '/'.
    found.addAll(byPath.subMap(path + "/", path + "0").values());
    return found;
  }

  static WorkspaceException leaves(String path) {
    return new WorkspaceException(
        "the path "
            + quoted(path)
            + " may leave the workspace; write it relative to the graph"
            + " file's folder, without \"..\"");
  }

  static List<String> names(String path) {
    return Arrays.stream(path.split("/")).filter(n -> !n.isEmpty() && !n.equals(".")).toList();
  }

  static String child(String folder, String name) {
    return folder.isEmpty() ? name : folder + "/" + name;
  }

  public static String parent(String path) {
    return path.substring(0, Math.max(0, path.lastIndexOf('/')));
  }
}
