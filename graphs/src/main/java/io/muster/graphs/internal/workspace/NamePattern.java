package io.muster.graphs.internal.workspace;

import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.PatternSyntaxException;

/** One name of a glob. The JDK does the matching, and this adds what a shell does differently. */
final class NamePattern implements Predicate<String> {
  private static final Map<String, String> CLASSES =
      Map.of(
          "[:alnum:]", "a-zA-Z0-9",
          "[:alpha:]", "a-zA-Z",
          "[:digit:]", "0-9",
          "[:lower:]", "a-z",
          "[:upper:]", "A-Z",
          "[:xdigit:]", "0-9a-fA-F");

  private final String text;
  private final List<String> tokens;
  private final PathMatcher visible;
  private final List<PathMatcher> hidden = new ArrayList<>();

  /** Throws {@link PatternSyntaxException} if the text is malformed. */
  NamePattern(String text) {
    this.text = text;
    this.tokens = tokens(text);
    checkBraces();
    this.visible = matcher(tokens);
    for (String dotted : dottedForms()) hidden.add(matcher(List.of(dotted)));
  }

  /** Only a dot that is written matches a leading one. A name such as "[id].js" matches itself. */
  @Override
  public boolean test(String name) {
    if (name.equals(text)) return true;
    Path path = Path.of(name);
    return name.startsWith(".")
        ? hidden.stream().anyMatch(matcher -> matcher.matches(path))
        : visible.matches(path);
  }

  /** Returns whether it is one pair of braces, with this among its choices. */
  boolean offers(String choice) {
    return tokens.get(0).equals("{")
        && tokens.indexOf("}") == tokens.size() - 1
        && choices(tokens).contains(choice);
  }

  private void checkBraces() {
    boolean open = false;
    for (String token : tokens) {
      if (open && token.equals("{")) {
        throw new PatternSyntaxException(
            "braces cannot be nested; write {a,{b,c}} as {a,b,c}", text, -1);
      }
      open = token.equals("{") || (open && !token.equals("}"));
    }
    if (open) {
      throw new PatternSyntaxException(
          "close each { before the next /, or list the paths as separate inputs", text, -1);
    }
  }

  /** Returns the ways to read the pattern that start with a dot. */
  private List<String> dottedForms() {
    List<String> forms = new ArrayList<>();
    List<String> rest = tokens;
    while (!rest.isEmpty() && rest.get(0).equals("{")) {
      List<String> choices = choices(rest);
      List<String> dotted = choices.stream().filter(NamePattern::isDotted).toList();
      rest = rest.subList(rest.indexOf("}") + 1, rest.size());
      if (!dotted.isEmpty())
        forms.add("{" + String.join(",", dotted) + "}" + String.join("", rest));
      if (!choices.contains("")) return forms;
    }
    if (isDotted(String.join("", rest))) forms.add(String.join("", rest));
    return forms;
  }

  private static boolean isDotted(String pattern) {
    return pattern.startsWith(".") || pattern.startsWith("\\.");
  }

  /** Splits the braces with which the tokens start. */
  private static List<String> choices(List<String> tokens) {
    List<String> choices = new ArrayList<>();
    StringBuilder choice = new StringBuilder();
    for (String token : tokens.subList(1, tokens.indexOf("}") + 1)) {
      if (token.equals(",") || token.equals("}")) {
        choices.add(choice.toString());
        choice.setLength(0);
      } else {
        choice.append(token);
      }
    }
    return choices;
  }

  /** Returns each character, escape and bracket expression, as the JDK spells it. */
  private static List<String> tokens(String text) {
    List<String> tokens = new ArrayList<>();
    for (int at = 0, end; at < text.length(); at = end) {
      end =
          switch (text.charAt(at)) {
            case '\\' -> Math.min(at + 2, text.length());
            case '[' -> endOfBracket(text, at);
            default -> at + 1;
          };
      String token = text.substring(at, end);
      // The JDK's ** stops at a line break, and in one name it means no more than *.
      if (token.equals("*") && !tokens.isEmpty() && tokens.get(tokens.size() - 1).equals("*"))
        continue;
      tokens.add(token.startsWith("[") ? bracket(token) : token);
    }
    return tokens;
  }

  private static int endOfBracket(String text, int start) {
    for (int at = start + 1; at < text.length(); at++) {
      if (text.charAt(at) == ']') return at + 1;
      if (text.startsWith("[:", at)) at = Math.max(at, text.indexOf(":]", at + 2) + 1);
    }
    return text.length();
  }

  private static String bracket(String written) {
    String inside = written.substring(1).replaceFirst("^\\^(?!])", "!");
    for (Map.Entry<String, String> named : CLASSES.entrySet()) {
      inside = inside.replace(named.getKey(), named.getValue());
    }
    if (inside.contains("[:") && inside.contains(":]")) {
      throw new PatternSyntaxException("Unknown class; list its characters", written, 0);
    }
    return "[" + inside;
  }

  private static PathMatcher matcher(List<String> tokens) {
    return FileSystems.getDefault().getPathMatcher("glob:" + String.join("", tokens));
  }
}
