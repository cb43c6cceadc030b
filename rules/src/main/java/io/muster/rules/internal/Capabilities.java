package io.muster.rules.internal;

import io.muster.proto.Capability;
import io.muster.proto.Capability.Ability;
import java.util.EnumSet;
import java.util.List;
import java.util.stream.Stream;

/** Sets of capabilities that have a name, and how abilities follow from each other. */
public final class Capabilities {
  /** What the owner's row lists. The other abilities follow from these, or from its role. */
  public static final List<Capability> ALL =
      Stream.of(Ability.READ, Ability.SCHEDULE, Ability.CLAIM, Ability.COMPLETE)
          .map(ability -> Capability.newBuilder().setAbility(ability).build())
          .toList();

  /** What an admin or the owner holds by its role. */
  public static final Capability OF_ADMINS =
      Capability.newBuilder().setAbility(Ability.PAUSE).build();

  private Capabilities() {}

  /** Returns the abilities that a version knows, in the order of their numbers. */
  public static List<Ability> abilities(RulesVersion version) {
    Ability last = version.hasOperatorAbilities() ? Ability.RETRY : Ability.COMPLETE;
    return List.copyOf(EnumSet.range(Ability.READ, last));
  }

  /** Returns the ability that brings another with it, or else that other. */
  public static Ability wider(Ability ability) {
    return ability == Ability.CANCEL || ability == Ability.RETRY ? Ability.SCHEDULE : ability;
  }
}
