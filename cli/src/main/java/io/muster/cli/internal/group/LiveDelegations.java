package io.muster.cli.internal.group;

import io.muster.client.Muster;
import io.muster.proto.Delegation;
import io.muster.proto.GroupRow;
import io.muster.proto.Member;
import io.muster.rules.internal.RowNames;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** The delegations that have neither expired nor been revoked. A member's row lists all. */
record LiveDelegations(Set<String> ids) {
  static LiveDelegations of(Muster muster) {
    long nowMs = muster.now().toEpochMilli();
    return new LiveDelegations(
        muster
            .queries()
            .rows(RowNames.DELEGATIONS)
            .map(GroupRow::getDelegation)
            .filter(it -> it.getState() == Delegation.State.ACTIVE && it.getExpiresMs() > nowMs)
            .map(Delegation::getDelegationId)
            .collect(Collectors.toSet()));
  }

  Member withOnlyThese(Member member) {
    List<String> live = member.getDelegationIdsList().stream().filter(ids::contains).toList();
    return member.toBuilder().clearDelegationIds().addAllDelegationIds(live).build();
  }
}
