package io.muster.ops.internal.text;

import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Finds the line of a failure's detail that names the error. A stack trace has it in a place that
 * depends on the language, and other output has it near the end. The choice may improve from one
 * release to the next, so no rule may depend on it.
 */
public final class ErrorSummary {
  private static final int LINE_BYTES = 200;
  private static final int CONTEXT_CHARS = 400;
  private static final String CUT = "[...]\n";

  /** What a runner puts before a program's output. */
  private static final Pattern EXIT_CODE = Pattern.compile("exit code \\d+(: |\n)");

  /** Colours, and the margin that Python draws beside a group of exceptions. */
  private static final Pattern DECORATION = Pattern.compile("\\e\\[[\\d;]*m|^ +\\| ");

  private static final Predicate<String> PYTHON_FRAME = finds("^\\s*File \".*\", line \\d");
  private static final Predicate<String> JAVA_OR_NODE_FRAME = finds("^\\s+at \\S");
  private static final Predicate<String> GO_PANIC = finds("^(panic|fatal error): ");
  private static final Predicate<String> RUST_PANIC = finds("^thread '.* panicked at ");

  /** A class with its package, or one named as errors are, and then any message. */
  private static final Predicate<String> THROWN =
      finds(
          "^(Exception in thread \".*\" |Caused by: |Uncaught )?"
              + "([a-z][\\w.]*\\.[A-Z][\\w$]*|[\\w.]*(Error|Exception))( \\[\\w+])?(:|$)");

  private static final Predicate<String> MARKED_AS_ERROR =
      finds("(?i:error|exception|fatal)(\\[\\w+])?[:\\]]|\\b(ERROR|FATAL)\\b");
  private static final Predicate<String> COMPLAINT =
      finds(
          "(?i)\\b(not found|no such|no space|denied|refused|cannot|can't|could not|unable to"
              + "|(?<!\\b0 )failed|invalid|unrecognized|timed out|killed|segmentation fault)\\b");

  /** What tools say after the error. */
  private static final Predicate<String> AFTERWORD =
      finds(
          "^(make\\S*: (\\*\\*\\* \\[|Leaving)|exit status \\d|Node\\.js v|\\(Use `node"
              + "|error: (aborting due to|could not compile)|npm (ERR!|error) A complete log)");

  private ErrorSummary() {}

  /** Returns that line, cut at 200 bytes. It is empty only if the detail is blank. */
  public static String of(String detail) {
    return Text.cut(wholeLine(detail), LINE_BYTES);
  }

  /** Returns that line, however long. Its end often says what to do. */
  public static String wholeLine(String detail) {
    String text = detail.strip().replace("\r\n", "\n");
    String prefix = exitCode(text);
    String body = text.substring(prefix.length());
    String[] lines = split(body);
    if (lines.length == 1 && !prefix.endsWith("\n")) return prefix + plain(body);
    return plain(lines[find(lines(body), !prefix.isEmpty())]).strip();
  }

  /** Cuts a detail to a size of 1 KiB or more. It keeps the same summary, and if it can its end. */
  public static String shorten(String detail, int maxBytes) {
    if (Text.fits(detail, maxBytes)) return detail;
    String text = detail.strip().replace("\r\n", "\n");
    String prefix = exitCode(text);
    String body = text.substring(prefix.length());
    List<String> lines = lines(body);
    int room = maxBytes - prefix.length() - 2 * CUT.length() - 1;
    if (lines.size() == 1 || Text.fits(text, maxBytes)) return Text.cutMiddle(text, maxBytes);

    int named = find(lines, !prefix.isEmpty());
    int at = Stream.of(split(body)).limit(named).mapToInt(line -> line.length() + 1).sum();
    int context = at <= CONTEXT_CHARS ? 0 : body.indexOf('\n', at - CONTEXT_CHARS) + 1;
    String summary = of(text);
    if (prefix.isEmpty() && at == 0 && !Text.fits(split(body)[0], maxBytes))
      return Text.cut(body, maxBytes);
    return Stream.of(
            prefix.isEmpty() ? startAndEnd(body, 0, room) : CUT + Text.end(body, room),
            startAndEnd(body, Math.min(context, at), room))
        .map(prefix::concat)
        .filter(shorter -> of(shorter).equals(summary))
        .findFirst()
        .orElseGet(() -> Text.cut(body.substring(at).lines().findFirst().orElse(""), maxBytes));
  }

  private static String startAndEnd(String text, int from, int room) {
    String rest = text.substring(from);
    String kept =
        Text.fits(rest, room)
            ? rest
            : Text.cut(rest, room / 2) + "\n" + CUT + Text.end(rest, room / 2);
    return from == 0 ? kept : CUT + kept;
  }

  private static int find(List<String> lines, boolean isOutput) {
    int found = inLastTrace(lines);
    if (found < 0) found = last(lines, isOutput ? MARKED_AS_ERROR.or(COMPLAINT) : MARKED_AS_ERROR);
    if (found < 0 && isOutput) found = last(lines, line -> !line.isBlank());
    return found < 0 ? (isOutput ? lines.size() - 1 : 0) : found;
  }

  private static int inLastTrace(List<String> lines) {
    int found = -1;
    int thrown = -1;
    boolean inPython = false;
    for (int at = 0; at < lines.size(); at++) {
      String line = lines.get(at);
      if (line.isBlank()) continue;
      if (PYTHON_FRAME.test(line)) {
        inPython = true;
      } else if (inPython && !Character.isWhitespace(line.charAt(0))) {
        inPython = false;
        found = at;
      } else if (GO_PANIC.test(line)) {
        found = at;
      } else if (RUST_PANIC.test(line)) {
        boolean messageFollows = line.endsWith(":") && at + 1 < lines.size();
        found = messageFollows && !lines.get(at + 1).isBlank() ? at + 1 : at;
      } else if (THROWN.test(line)) {
        // A cause counts only where what it caused has no message of its own.
        boolean explained = found >= 0 && lines.get(found).replace("by: ", "").contains(": ");
        thrown = line.startsWith("Caused by: ") && explained ? -1 : at;
      } else if (thrown >= 0 && JAVA_OR_NODE_FRAME.test(line)) {
        found = thrown;
        thrown = -1;
      }
    }
    return found;
  }

  private static int last(List<String> lines, Predicate<String> wanted) {
    int at = lines.size() - 1;
    while (at >= 0 && (!wanted.test(lines.get(at)) || AFTERWORD.test(lines.get(at)))) at--;
    return at;
  }

  /** Each is cut, so that no pattern is tried on much. */
  private static List<String> lines(String text) {
    return Stream.of(split(text)).map(line -> plain(Text.cut(line, 2 * LINE_BYTES))).toList();
  }

  private static String plain(String line) {
    return DECORATION.matcher(line).replaceAll("");
  }

  private static String[] split(String text) {
    return text.replace('\r', '\n').split("\n", -1);
  }

  /** Returns what a runner put before a program's output, or "" if the detail is not such. */
  public static String exitCode(String text) {
    Matcher start = EXIT_CODE.matcher(text);
    return start.lookingAt() && start.end() < LINE_BYTES ? start.group() : "";
  }

  private static Predicate<String> finds(String regex) {
    return Pattern.compile(regex).asPredicate();
  }
}
