package io.muster.rules.internal.roster;

import io.muster.ops.internal.text.Hex;
import io.muster.proto.Capability.Ability;
import io.muster.rules.internal.group.Authority;
import io.muster.rules.internal.group.Permit;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.state.StandingClaim;
import io.muster.rules.internal.step.Effort;
import io.muster.rules.internal.step.Journal;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Timer;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Tuple;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Takes from a key the leases and standing claims that it may no longer have. What one step cannot
 * afford goes on by timer. The key can use neither meanwhile, since each use is judged afresh.
 */
public final class Reviews {
  private static final String LEASES = "leases";
  private static final String CLAIMS = "claims";

  private final OpenGroup open;
  private final Authority authority;
  private final Roster roster;
  private Journal.@Nullable Allowance allowance;

  Reviews(OpenGroup open, Authority authority, Roster roster) {
    this.open = open;
    this.authority = authority;
    this.roster = roster;
  }

  /** Returns the subject of the timer that starts a key's review. */
  static String startOf(String did) {
    return Tuple.join(did, LEASES, "");
  }

  void review(String did) {
    resume(startOf(did));
  }

  /** Goes on from the place that a timer names. */
  public void resume(String subject) {
    List<String> place = Tuple.split(subject);
    String did = place.get(0);
    byte[] from = Hex.parse(place.get(2));
    if (place.get(1).equals(CLAIMS)) reviewClaims(did, from);
    else if (reviewLeases(did, from)) reviewClaims(did, Tuple.EMPTY);
  }

  /** Returns whether it came to the end. */
  private boolean reviewLeases(String did, byte[] from) {
    for (Index.Entry lease : roster.leaseIndex().heldBy(did).range(Tuple.EMPTY, from)) {
      if (putsOff(did, LEASES, lease)) return false;
      JobRecord record = roster.jobs().require(LeaseIndex.jobId(lease));
      Permit permit = authority.permit(did, Ability.CLAIM, record.getJob());
      if (permit.denied()) roster.leases().release(record);
      else
        roster
            .eligibility()
            .watch(did, permit.delegationId(), record.getJob().getLeaseDeadlineMs());
    }
    return true;
  }

  private void reviewClaims(String did, byte[] from) {
    StandingClaims claims = roster.claims();
    for (Index.Entry entry : claims.ofClaimer(did).range(Tuple.EMPTY, from)) {
      if (putsOff(did, CLAIMS, entry)) return;
      StandingClaim claim = claims.require(did, Tuple.text(entry.key()));
      boolean useless =
          claim.getRequest().getKindsList().stream()
              .allMatch(pattern -> authority.permitSome(did, Ability.CLAIM, pattern).denied());
      if (useless) claims.withdraw(claim);
    }
  }

  private boolean putsOff(String did, String phase, Index.Entry next) {
    if (allowance == null) allowance = open.journal().allowEffort();
    open.journal().strain(Effort.READ);
    if (allowance.remains()) return false;
    open.timers().add(open.nowMs() + 1, Timer.REVIEW, Tuple.join(did, phase, Hex.of(next.key())));
    return true;
  }
}
