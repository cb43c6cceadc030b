package io.muster.cli.internal.job;

import io.muster.client.Muster;
import io.muster.proto.Capability;
import io.muster.proto.Delegation;
import io.muster.proto.GroupRow;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.group.HeldKinds;
import io.muster.rules.internal.step.Patterns;
import java.util.ArrayList;
import java.util.List;

/**
 * What the signing key holds or has been lent. It serves for advice only, since the rules judge
 * each op.
 */
record OwnRights(HeldKinds held) {
  static OwnRights of(Muster muster) {
    List<Capability> all = new ArrayList<>();
    long nowMs = muster.now().toEpochMilli();
    for (GroupRow own : muster.queries().rows(RowNames.MEMBERS + muster.did()).toList()) {
      all.addAll(own.getMember().getCapabilitiesList());
      for (String id : own.getMember().getDelegationIdsList()) {
        muster
            .queries()
            .rows(RowNames.DELEGATIONS + id)
            .map(GroupRow::getDelegation)
            .filter(it -> it.getState() == Delegation.State.ACTIVE && it.getExpiresMs() > nowMs)
            .forEach(it -> all.addAll(it.getCapabilitiesList()));
      }
    }
    return new OwnRights(new HeldKinds(all));
  }

  /** Asks about any kind that a pattern matches. */
  boolean forSome(Capability.Ability ability, String pattern) {
    return Patterns.isPrefix(pattern)
        ? held.allowsSome(ability, Patterns.stem(pattern))
        : held.allows(ability, pattern);
  }
}
