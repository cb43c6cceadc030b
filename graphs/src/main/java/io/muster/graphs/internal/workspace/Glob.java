package io.muster.graphs.internal.workspace;

import static io.muster.ops.internal.text.Text.quoted;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;

/**
 * An input of a task: a path, with or without wildcards. It is matched name by name, so a walk can
 * stop at a folder in which nothing matches. A folder that matches brings all that is in it.
 */
public final class Glob {
  private static final String ANY_FOLDERS = "**";
  private static final Pattern WILDCARD = Pattern.compile("[*?\\[{]");

  private final String text;
  private final String base;
  private final List<String> names;
  private final List<Predicate<String>> tests = new ArrayList<>();

  /** The places of the names that may stand for no folder at all. */
  private final BitSet optional = new BitSet();

  public Glob(String pattern) throws WorkspaceException {
    this.text = RelativePaths.normalize(pattern);
    this.names = new ArrayList<>(RelativePaths.names(text));
    if (!names.isEmpty() && names.get(names.size() - 1).equals(ANY_FOLDERS)) names.add("*");
    this.base = String.join("/", names.stream().takeWhile(Glob::isPlain).toList());
    for (String name : names) tests.add(isPlain(name) ? name::equals : wildcard(name));
  }

  public static List<Glob> all(List<String> patterns) throws WorkspaceException {
    List<Glob> globs = new ArrayList<>();
    for (String pattern : patterns) globs.add(new Glob(pattern));
    return globs;
  }

  public String text() {
    return text;
  }

  /** Returns the part before the first wildcard. */
  public String base() {
    return base;
  }

  /** Returns whether it has no wildcard, in which case what it names must exist. */
  public boolean literal() {
    return base.equals(text);
  }

  public boolean matches(String path) {
    return follow(path).get(names.size());
  }

  /** Returns whether the path matches, or something below it could. */
  public boolean reaches(String path) {
    return !follow(path).isEmpty();
  }

  /** Returns how many of the pattern's names the path may have used up. */
  private BitSet follow(String path) {
    BitSet places = new BitSet();
    enter(places, 0);
    for (String name : RelativePaths.names(path)) {
      if (places.get(names.size())) break;
      BitSet next = new BitSet();
      for (int at = places.nextSetBit(0); at >= 0; at = places.nextSetBit(at + 1)) {
        if (tests.get(at).test(name)) enter(next, names.get(at).equals(ANY_FOLDERS) ? at : at + 1);
      }
      places = next;
    }
    return places;
  }

  private void enter(BitSet places, int from) {
    places.set(from, optional.nextClearBit(from) + 1);
  }

  private NamePattern wildcard(String name) throws WorkspaceException {
    try {
      NamePattern pattern = new NamePattern(name);
      if (pattern.offers("..")) throw RelativePaths.leaves(text);
      optional.set(
          tests.size(), name.equals(ANY_FOLDERS) || pattern.offers(".") || pattern.offers(""));
      return pattern;
    } catch (PatternSyntaxException e) {
      throw new WorkspaceException(
          "the glob " + quoted(text) + " is malformed: " + e.getDescription());
    }
  }

  public static boolean isPlain(String name) {
    return !WILDCARD.matcher(name).find();
  }
}
