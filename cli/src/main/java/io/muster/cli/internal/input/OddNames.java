package io.muster.cli.internal.input;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.ops.internal.text.Text;
import java.util.Optional;

/**
 * Says what is odd about a kind or key that is valid, but hardly what was meant. It is still used
 * as typed, since jobs may exist under it.
 */
public final class OddNames {
  private OddNames() {}

  /** For a job's own kind. */
  public static Optional<String> ofKind(String kind) {
    return spaces("kind", kind)
        .or(
            () ->
                when(
                    kind.endsWith("."),
                    "the kind " + quoted(kind) + " ends in a dot, which is part of its name"));
  }

  /** For what chooses kinds or keys: a name, {@code gpu.*} or {@code *}. */
  public static Optional<String> ofPattern(String noun, String pattern) {
    String name = "the " + noun + " " + quoted(pattern);
    if (pattern.endsWith(".")) {
      return Optional.of(
          "%s ends in a dot, and matches only that very %s; for all that start so, write '%s*'"
              .formatted(name, noun, pattern));
    }
    boolean list = noun.equals("kind") && pattern.contains(",");
    return spaces(noun, pattern)
        .or(() -> when(list, name + " holds a comma, and is still one kind; give each by itself"));
  }

  /** For a member's or a delegation's kinds, which have always been prefixes. */
  public static Optional<String> ofPrefix(String prefix) {
    return when(
        prefix.endsWith("."),
        "%s ends in a dot; here that means '%s*', and other commands need it written so"
            .formatted(quoted(prefix), prefix));
  }

  public static Optional<String> spaces(String noun, String name) {
    String trimmed = Text.trimmed(name);
    if (trimmed.equals(name)) return Optional.empty();
    return Optional.of(
        "the %s %s has a space at its start or end, so it does not match %s; remove the space"
            .formatted(noun, quoted(name), quoted(trimmed)));
  }

  private static Optional<String> when(boolean odd, String words) {
    return odd ? Optional.of(words) : Optional.empty();
  }
}
