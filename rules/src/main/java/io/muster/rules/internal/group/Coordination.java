package io.muster.rules.internal.group;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.ops.internal.op.HybridClock;
import io.muster.proto.Change;
import io.muster.proto.Derivation;
import io.muster.proto.DesignateCoordinator;
import io.muster.proto.Designation;
import io.muster.proto.Group;
import io.muster.proto.GroupRow;
import io.muster.proto.Outcome;
import io.muster.proto.RecordDerivation;
import io.muster.proto.Route;
import io.muster.proto.RouteKind;
import io.muster.proto.Stamp;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.step.Author;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.OpenGroup;

/** Routes and the coordinator. For both, the latest stamp wins, whatever the order of arrival. */
public final class Coordination {
  private final OpenGroup open;
  private final GroupRows rows;

  public Coordination(OpenGroup open, GroupRows rows) {
    this.open = open;
    this.rows = rows;
  }

  public static String current(Group group) {
    int count = group.getDesignationsCount();
    return count == 0 ? group.getOwner() : named(group, group.getDesignations(count - 1));
  }

  public Outcome route(Author author, RouteKind request) {
    String name = RowNames.ROUTES + request.getKind();
    Outcome check =
        firstRefusal(
            Forms.pattern(request.getKind()),
            request.getRoute().isEmpty() ? applied() : Forms.did(request.getRoute()),
            rows.roomFor(name, "routes"));
    if (refuses(check)) return check;
    GroupRow known = rows.get(name);
    if (known != null && outranks(known.getRoute().getStamp(), author.stamp())) return applied();
    Route.Builder route =
        Route.newBuilder()
            .setKind(request.getKind())
            .setRoute(request.getRoute())
            .setStamp(author.stamp());
    rows.put(GroupRow.newBuilder().setRoute(route));
    return applied();
  }

  public Outcome designate(Author author, DesignateCoordinator request) {
    String coordinator = request.getCoordinator();
    Outcome form = Forms.did(coordinator);
    if (refuses(form)) return form;
    if (rows.member(coordinator) == null) return Membership.noMember(coordinator);
    insert(author.stamp(), coordinator);
    return applied();
  }

  public Outcome recordDerivation(Author author, RecordDerivation request) {
    if (!author.did().equals(inForceAt(author.stamp()))) {
      return Refusal.NOT_THE_COORDINATOR.of(author.did(), current(rows.group()));
    }
    Outcome form =
        firstRefusal(
            Forms.optionalName("name", request.getName()),
            Forms.size("content", request.getContent(), Bounds.CONTENT_BYTES));
    if (refuses(form)) return form;
    boolean replaced = !author.did().equals(current(rows.group()));
    Derivation.Builder derivation =
        Derivation.newBuilder()
            .setCoordinator(author.did())
            .setRecord(request)
            .setLate(replaced && open.version().marksLateDerivations());
    open.journal().add(Change.newBuilder().setDerivation(derivation));
    return applied();
  }

  /** Brings the designations that lie ahead of the group's clock back to it, in their order. */
  public void redateDesignations() {
    Group.Builder group = rows.group().toBuilder();
    boolean any = false;
    for (Designation.Builder designation : group.getDesignationsBuilderList()) {
      if (!isAhead(designation.getStamp())) continue;
      designation.setStamp(Stamp.newBuilder().setHlc(open.head().getHlc()));
      any = true;
    }
    if (any) rows.put(group);
  }

  /** Makes the owner the coordinator, if a member that is leaving was. */
  void handBack(String leaver) {
    Group group = rows.group();
    int count = group.getDesignationsCount();
    if (count == 0 || !group.getDesignations(count - 1).getCoordinator().equals(leaver)) return;
    // The group's clock is past every stamp that it has applied, so this designation is the latest.
    insert(Stamp.newBuilder().setHlc(open.head().getHlc()).build(), "");
  }

  private String inForceAt(Stamp stamp) {
    Group group = rows.group();
    for (int at = group.getDesignationsCount() - 1; at >= 0; at--) {
      Designation designation = group.getDesignations(at);
      if (!isAfter(designation.getStamp(), stamp)) return named(group, designation);
    }
    boolean forgotten = group.getDesignationsCount() == Bounds.DESIGNATIONS;
    return forgotten ? "" : group.getOwner();
  }

  private void insert(Stamp stamp, String coordinator) {
    Group before = rows.group();
    Group.Builder group = before.toBuilder();
    int at = group.getDesignationsCount();
    while (at > 0 && isAfter(group.getDesignations(at - 1).getStamp(), stamp)) at--;
    group.addDesignations(at, Designation.newBuilder().setStamp(stamp).setCoordinator(coordinator));
    if (group.getDesignationsCount() > Bounds.DESIGNATIONS) group.removeDesignations(0);
    rows.put(group);
    if (!current(rows.group()).equals(current(before))) {
      open.head().setCoordinatorSeenMs(open.nowMs());
    }
  }

  private boolean outranks(Stamp known, Stamp arriving) {
    return isAfter(known, arriving) && !isAhead(known);
  }

  /** The group's clock is past every stamp that it has applied, unless log time has gone back. */
  private boolean isAhead(Stamp stamp) {
    return HybridClock.ORDER.compare(stamp.getHlc(), open.head().getHlc()) > 0;
  }

  private static String named(Group group, Designation designation) {
    return designation.getCoordinator().isEmpty() ? group.getOwner() : designation.getCoordinator();
  }

  private static boolean isAfter(Stamp one, Stamp other) {
    return HybridClock.STAMP_ORDER.compare(one, other) > 0;
  }
}
