package io.muster.rules.internal.group;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.refuses;

import com.google.protobuf.ByteString;
import io.muster.proto.Member;
import io.muster.proto.Outcome;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.store.Table;

/** Keeps each name, and all that look like it, for one member at a time. */
final class MemberNames {
  private final OpenGroup open;
  private final GroupRows rows;

  MemberNames(OpenGroup open, GroupRows rows) {
    this.open = open;
    this.rows = rows;
  }

  /**
   * Gives a member a name, or with "" none. Unless that is refused, the caller must put the row.
   */
  Outcome give(Member.Builder member, String name) {
    Outcome check = name.isEmpty() ? applied() : check(member.getDid(), name);
    if (refuses(check)) return check;
    free(member.getDid());
    if (!name.isEmpty()) {
      ByteString holder = ByteString.copyFromUtf8(member.getDid());
      open.writeSet().set(Table.MEMBER_NAMES, NameRules.likeness(name), holder);
    }
    member.setName(name);
    return applied();
  }

  /** Lets other members have the name that a member's row has now. */
  void free(String did) {
    String name = nameOf(did);
    if (!name.isEmpty()) open.writeSet().set(Table.MEMBER_NAMES, NameRules.likeness(name), null);
  }

  private Outcome check(String did, String name) {
    Outcome form = NameRules.check(name);
    if (refuses(form)) return form;
    ByteString taken = open.writeSet().get(Table.MEMBER_NAMES, NameRules.likeness(name));
    String holder = taken == null ? did : taken.toStringUtf8();
    return holder.equals(did)
        ? applied()
        : Refusal.MEMBER_NAME_TAKEN.of(name, nameOf(holder), holder);
  }

  private String nameOf(String did) {
    Member member = rows.member(did);
    return member == null ? "" : member.getName();
  }
}
