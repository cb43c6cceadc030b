package io.muster.system;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

/** The files of the repository that is under test. */
public final class Checkout {
  public static final Path ROOT = Path.of(System.getProperty("muster.root"));

  private Checkout() {}

  public static Path file(String path) {
    return ROOT.resolve(path);
  }

  public static String text(String path) throws IOException {
    return Files.readString(file(path));
  }

  /** Returns the source of a test in this module. */
  public static String sourceOf(Class<?> test) throws IOException {
    return text("system-tests/src/test/java/" + test.getName().replace('.', '/') + ".java");
  }

  /** Returns the fenced blocks of one language on a Markdown page. */
  public static List<String> codeBlocks(String page, String language) throws IOException {
    Pattern fenced = Pattern.compile("(?s)```" + language + "\n(.*?)```");
    return fenced.matcher(text(page)).results().map(block -> block.group(1)).toList();
  }
}
