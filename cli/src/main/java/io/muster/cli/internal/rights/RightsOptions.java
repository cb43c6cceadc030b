package io.muster.cli.internal.rights;

import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.output.Output;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Capability;
import io.muster.proto.Capability.Ability;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.StringJoiner;
import picocli.CommandLine.Option;

/** The options that spell out capabilities, for a member or a delegation. */
public final class RightsOptions {
  @Option(
      names = "--can",
      split = ",",
      paramLabel = "ABILITY",
      description =
          "Any of read, schedule, claim, complete, pause, cancel, retry. claim brings complete and read.")
  List<String> can = new ArrayList<>();

  @Option(
      names = "--kinds",
      split = ",",
      paramLabel = "PREFIX",
      description = "Only for kinds with these starts, such as 'gpu.*'.")
  List<String> kinds = new ArrayList<>();

  public boolean isEmpty() {
    return can.isEmpty() && kinds.isEmpty();
  }

  /** Returns what was asked for, or with no {@code --can} these abilities. */
  public List<Capability> capabilities(Ability... byDefault) {
    return capabilities(can, kinds, byDefault);
  }

  /** The same, for a command that describes these options in words of its own. */
  public static List<Capability> capabilities(
      List<String> can, List<String> kinds, Ability... byDefault) {
    Set<Ability> abilities = EnumSet.noneOf(Ability.class);
    can.forEach(word -> abilities.add(ability(word)));
    if (abilities.isEmpty()) abilities.addAll(List.of(byDefault));
    if (abilities.contains(Ability.CLAIM)) {
      abilities.addAll(List.of(Ability.COMPLETE, Ability.READ));
    }
    List<String> prefixes = prefixes(kinds);
    return abilities.stream()
        .map(a -> Capability.newBuilder().setAbility(a).addAllKindPrefixes(prefixes).build())
        .toList();
  }

  public static String describe(List<Capability> capabilities) {
    StringJoiner all = new StringJoiner(",").setEmptyValue("-");
    for (Capability capability : capabilities) {
      List<String> prefixes = capability.getKindPrefixesList();
      all.add(
          Output.word(capability.getAbility())
              + (prefixes.isEmpty() ? "" : "(" + String.join("* ", prefixes) + "*)"));
    }
    return all.toString();
  }

  private static List<String> prefixes(List<String> kinds) {
    if (kinds.stream().anyMatch(String::isBlank)) {
      throw CommandException.badInput("--kinds has an empty prefix; leave it out for every kind");
    }
    if (kinds.stream().map(String::strip).anyMatch("*"::equals)) return List.of();
    return kinds.stream().map(kind -> kind.strip().replaceFirst("\\*$", "")).toList();
  }

  private static Ability ability(String word) {
    return switch (word.strip().toLowerCase(Locale.ROOT)) {
      case "read" -> Ability.READ;
      case "schedule", "submit" -> Ability.SCHEDULE;
      case "claim" -> Ability.CLAIM;
      case "complete" -> Ability.COMPLETE;
      case "pause", "resume" -> Ability.PAUSE;
      case "cancel" -> Ability.CANCEL;
      case "retry" -> Ability.RETRY;
      default ->
          throw CommandException.badInput(
              Text.quoted(word)
                  + " is not an ability; use read, schedule, claim, complete, pause, cancel or retry");
    };
  }
}
