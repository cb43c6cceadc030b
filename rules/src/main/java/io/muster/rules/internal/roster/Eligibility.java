package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.proto.Capability.Ability;
import io.muster.proto.Outcome;
import io.muster.rules.internal.group.Authority;
import io.muster.rules.internal.group.GroupRows;
import io.muster.rules.internal.group.Permit;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Forms;

/** Whether a key may be granted a job, by its authority, the routes and its count of leases. */
final class Eligibility {
  private final GroupRows rows;
  private final Authority authority;
  private final LeaseIndex leases;

  Eligibility(GroupRows rows, Authority authority, LeaseIndex leases) {
    this.rows = rows;
    this.authority = authority;
    this.leases = leases;
  }

  Permit permit(String did, String kind, String context) {
    Permit permit = authority.permit(did, Ability.CLAIM, kind, context);
    if (permit.denied()) return permit;
    String route = rows.route(kind);
    Outcome check =
        route.isEmpty() || route.equals(did)
            ? Forms.room("leases of one key", leases.count(did), Bounds.LEASES_PER_MEMBER)
            : Refusal.NOT_ROUTED_HERE.of(kind, route);
    return refuses(check) ? Permit.refused(check) : permit;
  }

  /** Returns how many more leases a key may take. */
  long leaseRoom(String did) {
    return Bounds.LEASES_PER_MEMBER - leases.count(did);
  }
}
