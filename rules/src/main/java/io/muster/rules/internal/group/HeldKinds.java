package io.muster.rules.internal.group;

import io.muster.proto.Capability;
import io.muster.proto.Capability.Ability;
import io.muster.rules.internal.Capabilities;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;

/**
 * The kinds that some capabilities cover, by ability. A member chooses how many prefixes its tokens
 * name, so a question costs their logarithm and not their number. It is immutable.
 */
public final class HeldKinds {
  /** In each set no prefix starts with another, so only the one before a kind can start it. */
  private final Map<Ability, NavigableSet<String>> prefixes = new EnumMap<>(Ability.class);

  private final int size;

  public HeldKinds(List<Capability> capabilities) {
    int count = 0;
    for (Capability capability : capabilities) {
      for (String prefix : prefixesOf(capability)) {
        count++;
        if (allows(capability.getAbility(), prefix)) continue;
        NavigableSet<String> held =
            prefixes.computeIfAbsent(capability.getAbility(), ability -> new TreeSet<>());
        String narrower = held.ceiling(prefix);
        for (; narrower != null && narrower.startsWith(prefix); narrower = held.ceiling(prefix)) {
          held.remove(narrower);
        }
        held.add(prefix);
      }
    }
    this.size = count;
  }

  /** Returns whether the ability is held for this kind. The empty kind asks for all kinds. */
  public boolean allows(Ability ability, String kind) {
    NavigableSet<String> held = prefixes.get(ability);
    String before = held == null ? null : held.floor(kind);
    if (before != null && kind.startsWith(before)) return true;
    Ability wider = Capabilities.wider(ability);
    return wider != ability && allows(wider, kind);
  }

  /** Returns whether the ability is held for at least one kind that starts with {@code start}. */
  public boolean allowsSome(Ability ability, String start) {
    NavigableSet<String> held = prefixes.get(ability);
    String after = held == null ? null : held.ceiling(start);
    if ((after != null && after.startsWith(start)) || allows(ability, start)) return true;
    Ability wider = Capabilities.wider(ability);
    return wider != ability && allowsSome(wider, start);
  }

  /** Returns whether everything that {@code asked} allows is held. */
  public boolean covers(List<Capability> asked) {
    return asked.stream()
        .allMatch(each -> prefixesOf(each).stream().allMatch(it -> allows(each.getAbility(), it)));
  }

  /** Returns how many prefixes were read to make this. */
  int size() {
    return size;
  }

  private static List<String> prefixesOf(Capability capability) {
    return capability.getKindPrefixesCount() == 0 ? List.of("") : capability.getKindPrefixesList();
  }
}
