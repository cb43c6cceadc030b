package io.muster.rules.internal.step;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** A pattern is a name, a dotted prefix such as {@code gpu.*}, or {@code *}. */
public final class Patterns {
  private Patterns() {}

  static boolean isValid(String pattern) {
    int star = pattern.indexOf('*');
    return star < 0 || (star == pattern.length() - 1 && (star == 0 || pattern.endsWith(".*")));
  }

  public static boolean isPrefix(String pattern) {
    return pattern.endsWith("*");
  }

  /** Returns the pattern without its star. */
  public static String stem(String pattern) {
    return isPrefix(pattern) ? pattern.substring(0, pattern.length() - 1) : pattern;
  }

  /** Returns a test for the names that a query's pattern matches. An empty one matches all. */
  public static Predicate<String> filter(String pattern) {
    String stem = stem(pattern);
    return pattern.isEmpty() || isPrefix(pattern) ? name -> name.startsWith(stem) : pattern::equals;
  }

  /** Returns every pattern that matches a name, the most specific first. */
  public static List<String> matching(String name) {
    List<String> patterns = new ArrayList<>();
    patterns.add(name);
    for (int dot = name.lastIndexOf('.'); dot >= 0; dot = name.lastIndexOf('.', dot - 1)) {
      patterns.add(name.substring(0, dot + 1) + "*");
    }
    patterns.add("*");
    return patterns;
  }
}
