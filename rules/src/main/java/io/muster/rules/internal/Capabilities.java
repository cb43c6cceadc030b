package io.muster.rules.internal;

import io.muster.proto.Capability;
import io.muster.proto.Capability.Ability;
import java.util.List;
import java.util.stream.Stream;

/** Sets of capabilities that have a name. */
public final class Capabilities {
  /** Every ability, for every kind. The owner holds these. */
  public static final List<Capability> ALL =
      Stream.of(Ability.READ, Ability.SCHEDULE, Ability.CLAIM, Ability.COMPLETE)
          .map(ability -> Capability.newBuilder().setAbility(ability).build())
          .toList();

  private Capabilities() {}
}
