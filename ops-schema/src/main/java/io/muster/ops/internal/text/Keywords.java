package io.muster.ops.internal.text;

import java.util.Collection;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** Words from a fixed list, such as states and the names of fields, however they are spelled. */
public final class Keywords {
  private static final Map<String, String> OTHER_SPELLINGS =
      Map.of(
          "canceled", "cancelled",
          "complete", "completed",
          "succeeded", "completed",
          "running", "claimed",
          "jobid", "id");

  private Keywords() {}

  /** Finds the word that was meant: {@code Run At}, {@code run_at} and {@code runAt} are one. */
  public static Optional<String> find(String typed, Collection<String> words) {
    if (words.contains(typed)) return Optional.of(typed);
    String bare = bare(typed);
    return spelled(bare, words).or(() -> spelled(OTHER_SPELLINGS.getOrDefault(bare, bare), words));
  }

  public static Optional<Boolean> yesOrNo(String typed) {
    return switch (Text.plainlySpaced(typed).toLowerCase(Locale.ROOT)) {
      case "true", "yes", "y", "on", "1" -> Optional.of(true);
      case "false", "no", "n", "off", "0" -> Optional.of(false);
      default -> Optional.empty();
    };
  }

  private static Optional<String> spelled(String bare, Collection<String> words) {
    return words.stream().filter(word -> bare(word).equals(bare)).findFirst();
  }

  private static String bare(String word) {
    StringBuilder letters = new StringBuilder(word.length());
    for (int at = 0; at < word.length(); at++) {
      char c = word.charAt(at);
      if (c != '_' && c != '-' && !Text.isBlank(c)) letters.append(Character.toLowerCase(c));
    }
    return letters.toString();
  }
}
