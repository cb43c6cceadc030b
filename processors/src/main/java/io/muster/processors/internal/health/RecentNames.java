package io.muster.processors.internal.health;

import io.muster.ops.internal.text.Text;
import io.muster.rules.internal.step.Bounds;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The hosts, or the kinds, that one key's claims have named lately, as far as a bound allows. */
final class RecentNames {
  private static final int MOST_NAMES = 32;
  private static final int MOST_CHARACTERS = 1_024;
  private static final long SHORTEST_STAY_MS = 60_000;

  private record Mention(long atMs, long untilMs) {}

  private final Map<String, Mention> oldestFirst = new LinkedHashMap<>();
  private int characters;
  private long latestMs;
  private Mention dropped = new Mention(-1, -1);

  /** {@code lastsMs} is how soon a worker that is not busy will have claimed again. */
  void add(List<String> names, long nowMs, long lastsMs) {
    if (names.isEmpty() || names.size() > Bounds.CLAIM_PATTERNS) return;
    latestMs = nowMs;
    Mention mention = new Mention(nowMs, nowMs + Math.max(SHORTEST_STAY_MS, lastsMs));
    for (String name : names) {
      // The rules have refused such a claim, though they applied others in its op.
      if (name.length() > Bounds.NAME_BYTES) continue;
      if (oldestFirst.remove(name) == null) characters += name.length();
      oldestFirst.put(name, mention);
      while (oldestFirst.size() > MOST_NAMES || characters > MOST_CHARACTERS) dropOldest();
    }
  }

  List<String> at(long nowMs) {
    return oldestFirst.entrySet().stream()
        .filter(name -> counts(name.getValue(), nowMs))
        .map(Map.Entry::getKey)
        .sorted(Text.UTF8_ORDER)
        .toList();
  }

  boolean lacksSomeAt(long nowMs) {
    return counts(dropped, nowMs);
  }

  /**
   * The latest names stay, since their worker may be busy, or be the one that someone looks for.
   */
  private boolean counts(Mention mention, long nowMs) {
    return mention.untilMs() >= nowMs || mention.atMs() == latestMs;
  }

  private void dropOldest() {
    Iterator<Map.Entry<String, Mention>> names = oldestFirst.entrySet().iterator();
    Map.Entry<String, Mention> oldest = names.next();
    characters -= oldest.getKey().length();
    dropped = oldest.getValue();
    names.remove();
  }
}
