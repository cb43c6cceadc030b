package io.muster.rules.internal;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.CreateGroup;
import io.muster.proto.Outcome;
import io.muster.rules.internal.refusal.Refusal;

/**
 * Meets an arriving op that asks for more than its group's version has. Its refusals stay outside
 * the chain, and replay never asks it. So the log of an older group holds nothing that the release
 * which founded it cannot replay, until the owner asks for an upgrade.
 */
final class VersionGate {
  private final GroupRules rules;
  private final VerifiedOp op;
  private final RulesVersion offered;
  private final RulesVersion current;
  private final Action sole;

  VersionGate(GroupRules rules, VerifiedOp op, RulesVersion offered) {
    this.rules = rules;
    this.op = op;
    this.offered = offered;
    this.current = rules.open.version();
    this.sole =
        op.op().getActionsCount() == 1 ? op.op().getActions(0) : Action.getDefaultInstance();
  }

  /** Returns the version that is to read the op, if {@link #check} lets it pass. */
  RulesVersion readAs() {
    RulesVersion asked = current;
    if (sole.hasUpgradeGroup()) asked = offered;
    if (sole.hasCreateGroup()) {
      asked = RulesVersion.find(sole.getCreateGroup().getRulesVersion()).orElse(current);
    }
    return asked.isAfter(current) ? asked : current;
  }

  /** {@code read} is the op as {@link #readAs} has it. */
  Outcome check(VerifiedOp read) {
    if (sole.hasUpgradeGroup() && current != RulesVersion.NEWEST) return upgrade();
    if (sole.hasCreateGroup()) {
      Outcome founding = founding(sole.getCreateGroup());
      if (refuses(founding)) return founding;
    }
    if (read.op().equals(op.op())) return applied();
    return isFounded() ? Refusal.GROUP_NEEDS_UPGRADE.of(current.number()) : unknownGroup();
  }

  private Outcome upgrade() {
    if (!isFounded()) return unknownGroup();
    if (!rules.authority.of(op.author()).isOwner()) return Refusal.NOT_THE_OWNER.of(op.author());
    return offered.isAfter(current) ? applied() : Refusal.RULES_NOT_OFFERED.of(offered.number());
  }

  private Outcome founding(CreateGroup request) {
    RulesVersion asked = RulesVersion.find(request.getRulesVersion()).orElse(null);
    if (asked != null && !asked.isAfter(current)) return applied();
    if (isFounded()) return Refusal.GROUP_EXISTS.of(request.getName());
    boolean onOffer = asked != null && !asked.isAfter(offered);
    return onOffer ? applied() : Refusal.RULES_NOT_OFFERED.of(offered.number());
  }

  private boolean isFounded() {
    return rules.open.head().getFounded();
  }

  private Outcome unknownGroup() {
    return Refusal.UNKNOWN_GROUP.of(op.groupId());
  }
}
