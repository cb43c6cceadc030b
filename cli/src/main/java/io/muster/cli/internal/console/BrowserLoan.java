package io.muster.cli.internal.console;

import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.rights.RightsOptions;
import io.muster.cli.internal.rights.TokenChain;
import io.muster.client.Muster;
import io.muster.proto.Capability;
import io.muster.proto.Capability.Ability;
import io.muster.proto.Delegation;
import io.muster.proto.GroupRow;
import io.muster.proto.Member;
import io.muster.rules.internal.Capabilities;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.group.HeldKinds;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The rights that a browser is to be lent, and the contexts in which it may use them. */
final class BrowserLoan {
  /** Each context costs an op. */
  private static final int MOST_CONTEXTS = 100;

  private final Muster muster;
  private final List<Capability> capabilities;
  private final @Nullable TokenChain parent;
  private final Member lender;
  private final List<String> openContexts = new ArrayList<>();
  private final List<String> closedContexts = new ArrayList<>();
  private final List<String> contextsLeftOut = new ArrayList<>();

  /** Refuses now what the rules would refuse later, when the user has gone to the browser. */
  BrowserLoan(Muster muster, List<Capability> capabilities, @Nullable TokenChain parent) {
    this.muster = muster;
    this.capabilities = capabilities;
    this.parent = parent;
    this.lender = member(muster.did()).orElseGet(Member::getDefaultInstance);
    checkVersion();
    checkHeld();
    sortContexts();
  }

  boolean includesReading() {
    return capabilities.stream().anyMatch(each -> each.getAbility() == Ability.READ);
  }

  List<String> openContexts() {
    return openContexts;
  }

  /** Returns those of the lender's contexts in which the browser will be able to do nothing. */
  List<String> contextsLeftOut() {
    return contextsLeftOut;
  }

  TokenChain lendTo(String did, Instant until) {
    Duration left = Duration.between(muster.now(), until);
    return TokenChain.parse(
        muster.admin().delegate(did, capabilities, left, parent == null ? "" : parent.text()));
  }

  boolean isTakenUp(Delegation delegation) {
    return member(delegation.getAudience())
        .filter(guest -> guest.getDelegationIdsList().contains(delegation.getDelegationId()))
        .isPresent();
  }

  /** A delegation carries no context, and only a member can be put in one. */
  void admitToClosedContexts(String did) {
    closedContexts.forEach(context -> muster.admin().joinContext(context, did));
  }

  private void checkVersion() {
    List<Ability> known =
        Capabilities.abilities(
            RulesVersion.find(muster.queries().state().getGroup().getRulesVersion())
                .orElse(RulesVersion.NEWEST));
    if (capabilities.stream().allMatch(each -> known.contains(each.getAbility()))) return;
    throw CommandException.failed(
        "this group is on version 1 of the rules, which cannot lend pause, cancel or retry; have"
            + " its owner run 'muster group upgrade', or use --can schedule, which cancels and retries");
  }

  private void checkHeld() {
    List<Capability> held =
        new ArrayList<>(
            parent == null
                ? lender.getCapabilitiesList()
                : parent.delegation().getCapabilitiesList());
    if (parent == null && isAdmin()) held.add(Capabilities.OF_ADMINS);
    HeldKinds holds = new HeldKinds(held);
    List<Capability> lacking =
        capabilities.stream().filter(each -> !holds.covers(List.of(each))).toList();
    if (lacking.isEmpty()) return;
    boolean borrower = parent == null && lender.getDelegationIdsCount() > 0;
    throw CommandException.failed(
        "%s cannot lend %s, as it holds %s; narrow --can or --kinds%s"
            .formatted(
                parent == null ? "this key" : "that delegation",
                RightsOptions.describe(lacking),
                held.isEmpty() ? "nothing of its own" : "only " + RightsOptions.describe(held),
                borrower ? ", or pass on a delegation with --from TOKEN" : ""));
  }

  private void sortContexts() {
    List<String> joined =
        muster
            .queries()
            .rows(RowNames.contextsOf(muster.did()))
            .map(row -> row.getContextMember().getContext())
            .toList();
    if (joined.isEmpty()) return;
    Set<String> open =
        muster
            .queries()
            .rows(RowNames.CONTEXTS)
            .map(GroupRow::getContext)
            .filter(context -> context.getOpen())
            .map(context -> context.getName())
            .collect(Collectors.toSet());
    for (String context : joined) {
      boolean room = openContexts.size() + closedContexts.size() < MOST_CONTEXTS;
      if (room && open.contains(context)) openContexts.add(context);
      else if (room && isAdmin()) closedContexts.add(context);
      else contextsLeftOut.add(context);
    }
  }

  private boolean isAdmin() {
    return lender.getRole() != Member.Role.MEMBER;
  }

  private Optional<Member> member(String did) {
    return muster.queries().rows(RowNames.MEMBERS + did).map(GroupRow::getMember).findFirst();
  }
}
