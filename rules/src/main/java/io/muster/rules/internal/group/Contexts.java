package io.muster.rules.internal.group;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.ops.internal.crypto.Did;
import io.muster.proto.Context;
import io.muster.proto.ContextMember;
import io.muster.proto.CreateContext;
import io.muster.proto.DetachContext;
import io.muster.proto.GroupRow;
import io.muster.proto.JoinContext;
import io.muster.proto.LeaveContext;
import io.muster.proto.Outcome;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.step.Author;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.util.List;

/** Named areas of a group, and who has joined each. */
public final class Contexts {
  private final OpenGroup open;
  private final GroupRows rows;
  private final Authority authority;
  private final Shares shares;
  private final Holdings holdings;

  public Contexts(
      OpenGroup open, GroupRows rows, Authority authority, Shares shares, Holdings holdings) {
    this.open = open;
    this.rows = rows;
    this.authority = authority;
    this.shares = shares;
    this.holdings = holdings;
  }

  public Outcome create(Author author, CreateContext request) {
    String name = request.getName();
    Outcome check =
        firstRefusal(
            Forms.name("context", name),
            shares.roomForRow(Share.CONTEXTS, RowNames.CONTEXTS + name, author.did()));
    if (refuses(check)) return check;
    if (rows.get(RowNames.CONTEXTS + name) != null) {
      return Refusal.CONTEXT_EXISTS.of(name);
    }
    Context.Builder context = Context.newBuilder().setName(name).setOpen(request.getOpen());
    rows.put(GroupRow.newBuilder().setContext(context));
    shares.chargeRow(Share.CONTEXTS, RowNames.CONTEXTS + name, author.did());
    enter(author.did(), name);
    return applied();
  }

  public Outcome join(Author author, JoinContext request) {
    String did = request.getMember().isEmpty() ? author.did() : request.getMember();
    Context context = rows.attachedContext(request.getContext());
    if (context == null) return Authority.noContext(request.getContext());
    boolean selfService = context.getOpen() && did.equals(author.did());
    if (!selfService && !authority.of(author.did()).isAdmin()) {
      return Refusal.CONTEXT_NOT_OPEN.of(context.getName());
    }
    if (rows.member(did) == null) return Membership.noMember(did);
    enter(did, context.getName());
    return applied();
  }

  public Outcome leave(Author author, LeaveContext request) {
    String did = request.getMember().isEmpty() ? author.did() : request.getMember();
    String name = request.getContext();
    if (rows.attachedContext(name) == null) return Authority.noContext(name);
    if (!Did.isValid(did) || !rows.hasJoined(did, name)) {
      return Refusal.LEAVER_NOT_IN_CONTEXT.of(did, name);
    }
    boolean ofOwner = did.equals(rows.group().getOwner()) && !did.equals(author.did());
    if (ofOwner && open.version().keepsTheOwnerInContexts()) {
      return Refusal.OWNER_STAYS_IN_CONTEXT.of(name);
    }
    exit(did, name);
    holdings.review(did);
    return applied();
  }

  public Outcome detach(DetachContext request) {
    String name = request.getContext();
    Context context = rows.attachedContext(name);
    if (context == null) return Authority.noContext(name);
    if (holdings.hasUnfinishedJobs(name)) {
      return Refusal.CONTEXT_NOT_EMPTY.of(name);
    }
    for (Index.Entry member : members(name).all()) exit(Tuple.text(member.key()), name);
    rows.put(GroupRow.newBuilder().setContext(context.toBuilder().setDetached(true)));
    return applied();
  }

  /** Takes a member out of every context that it joined, and returns how many those were. */
  int leaveAll(String did) {
    List<GroupRow> joined = rows.withPrefix(RowNames.contextsOf(did));
    for (GroupRow row : joined) exit(did, row.getContextMember().getContext());
    return joined.size();
  }

  private void enter(String did, String context) {
    ContextMember.Builder row = ContextMember.newBuilder().setContext(context).setMember(did);
    rows.put(GroupRow.newBuilder().setContextMember(row));
    members(context).add(Tuple.of(did));
  }

  private void exit(String did, String context) {
    rows.remove(RowNames.contextsOf(did) + context);
    members(context).remove(Tuple.of(did));
  }

  private Index members(String context) {
    return open.index(Table.CONTEXT_MEMBERS, context);
  }
}
