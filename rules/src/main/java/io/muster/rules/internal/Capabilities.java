package io.muster.rules.internal;

import io.muster.proto.Capability;
import io.muster.proto.Capability.Ability;
import io.muster.rules.internal.group.HeldKinds;
import java.util.List;
import java.util.stream.Stream;

/** Comparisons of capabilities. */
public final class Capabilities {
  /** Every ability, for every kind. The owner holds these. */
  public static final List<Capability> ALL =
      Stream.of(Ability.READ, Ability.SCHEDULE, Ability.CLAIM, Ability.COMPLETE)
          .map(ability -> Capability.newBuilder().setAbility(ability).build())
          .toList();

  private Capabilities() {}

  /** Returns whether everything that {@code asked} allows, {@code held} allows too. */
  public static boolean covers(List<Capability> held, List<Capability> asked) {
    return new HeldKinds(held).covers(asked);
  }
}
