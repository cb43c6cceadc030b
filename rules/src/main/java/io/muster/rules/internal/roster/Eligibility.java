package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.proto.Capability.Ability;
import io.muster.proto.Delegation;
import io.muster.proto.Graph;
import io.muster.proto.Job;
import io.muster.proto.Outcome;
import io.muster.rules.internal.group.Authority;
import io.muster.rules.internal.group.GroupRows;
import io.muster.rules.internal.group.Permit;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Timer;
import io.muster.rules.internal.store.Table;

/** Whether a key may be granted a job or keep it, by authority, routes and its count of leases. */
final class Eligibility {
  private final OpenGroup open;
  private final GroupRows rows;
  private final Authority authority;
  private final LeaseIndex leases;

  Eligibility(OpenGroup open, GroupRows rows, Authority authority, LeaseIndex leases) {
    this.open = open;
    this.rows = rows;
    this.authority = authority;
    this.leases = leases;
  }

  Permit permit(String did, Lane lane) {
    String kind = lane.kind();
    Permit permit = authority.permit(did, Ability.CLAIM, kind, lane.context());
    if (permit.denied()) return permit;
    if (isReservedForAnother(lane.graphId(), did)) {
      return Permit.refused(Refusal.GRAPH_RESERVED.of(lane.graphId()));
    }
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

  /** Returns whether a route keeps a key from a kind. */
  boolean isRoutedAway(String did, String kind) {
    String route = rows.route(kind);
    return !route.isEmpty() && !route.equals(did);
  }

  /** Returns whether a job's holder has since been shut out by a route, where that matters. */
  boolean isShutOut(Job held) {
    return open.version().holdsLeasesToRoutes() && isRoutedAway(held.getClaimer(), held.getKind());
  }

  Outcome mayRenew(Job held) {
    // Another key can hold a reserved task only from before the upgrade.
    if (isReservedForAnother(held.getGraphId(), held.getClaimer())) {
      return Refusal.GRAPH_RESERVED.of(held.getGraphId());
    }
    if (!isShutOut(held)) return applied();
    return Refusal.ROUTED_AWAY.of(held.getKind(), rows.route(held.getKind()), held.getJobId());
  }

  /** Any other holder may go on until its lease is expired. */
  Outcome mayGoOn(Job held) {
    if (open.nowMs() <= held.getLeaseDeadlineMs() || !isShutOut(held)) return applied();
    return Refusal.ROUTED_AWAY_AND_OVERDUE.of(
        held.getKind(), rows.route(held.getKind()), held.getJobId());
  }

  /** Has a key's holdings reviewed when the delegation ends, if a lease would outlast that. */
  void watch(String did, String delegationId, long leaseDeadlineMs) {
    if (delegationId.isEmpty() || !open.version().releasesLeasesWhenDelegationsEnd()) return;
    Delegation delegation = rows.delegation(delegationId);
    if (delegation != null && delegation.getExpiresMs() < leaseDeadlineMs) {
      open.timers().add(delegation.getExpiresMs(), Timer.REVIEW, Reviews.startOf(did));
    }
  }

  private boolean isReservedForAnother(String graphId, String did) {
    if (graphId.isEmpty() || !open.version().keepsReservedGraphsForTheirScheduler()) return false;
    Graph graph = open.writeSet().require(Table.GRAPHS, graphId).getGraph();
    return graph.getReserved() && !graph.getScheduler().equals(did);
  }
}
