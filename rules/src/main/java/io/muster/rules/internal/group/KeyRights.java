package io.muster.rules.internal.group;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.proto.Capability.Ability;
import io.muster.proto.Delegation;
import io.muster.proto.Member;
import io.muster.proto.Outcome;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.step.Patterns;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.stream.LongStream;

/**
 * What one key may do at one moment, contexts aside.
 *
 * @param standing why the key may do nothing at all, if that is so
 */
public record KeyRights(
    Outcome standing, Member member, HeldKinds own, List<Loan> loans, long atMs) {
  /** A delegation, with what its root issuer holds now. It allows only what both allow. */
  public record Loan(Delegation delegation, HeldKinds lent, HeldKinds rootHolds) {}

  /** Returns why a delegation does not count at a time, if it does not. */
  static Outcome lapse(Delegation delegation, long timeMs) {
    String id = delegation.getDelegationId();
    if (delegation.getState() == Delegation.State.REVOKED) {
      return Refusal.DELEGATION_REVOKED.of(id);
    }
    if (timeMs >= delegation.getExpiresMs()) {
      Instant end = Instant.ofEpochMilli(delegation.getExpiresMs());
      return Refusal.DELEGATION_EXPIRED.of(id, end);
    }
    if (timeMs < delegation.getNotBeforeMs()) {
      Instant start = Instant.ofEpochMilli(delegation.getNotBeforeMs());
      return Refusal.DELEGATION_NOT_STARTED.of(id, start);
    }
    return applied();
  }

  public boolean isOwner() {
    return member.getRole() == Member.Role.OWNER;
  }

  public boolean isAdmin() {
    return isOwner() || member.getRole() == Member.Role.ADMIN;
  }

  /** Asks about one kind. The empty kind asks about all kinds. */
  public Permit permit(Ability ability, String kind) {
    return permit(ability, kind, held -> held.allows(ability, kind));
  }

  /** Asks whether the ability is held for any kind that a pattern matches. */
  public Permit permitSome(Ability ability, String pattern) {
    if (!Patterns.isPrefix(pattern)) return permit(ability, pattern);
    String stem = Patterns.stem(pattern);
    return permit(ability, pattern, held -> held.allowsSome(ability, stem));
  }

  private Permit permit(Ability ability, String kind, Predicate<HeldKinds> suffices) {
    if (refuses(standing)) return Permit.refused(standing);
    if (suffices.test(own)) return Permit.OWN;
    Delegation lapsed = null;
    for (Loan loan : loans) {
      if (!suffices.test(loan.lent())) continue;
      if (!counts(loan.delegation(), atMs)) {
        lapsed = loan.delegation();
      } else if (suffices.test(loan.rootHolds())) {
        return new Permit(applied(), loan.delegation().getDelegationId());
      }
    }
    if (lapsed != null) return Permit.refused(lapse(lapsed, atMs));
    String verb = ability.name().toLowerCase(Locale.ROOT);
    return Permit.refused(Refusal.MISSING_CAPABILITY.of(member.getDid(), verb, kind));
  }

  private static boolean counts(Delegation delegation, long timeMs) {
    return delegation.getState() != Delegation.State.REVOKED
        && timeMs < delegation.getExpiresMs()
        && timeMs >= delegation.getNotBeforeMs();
  }

  /** Returns the first time after {@code atMs} at which a delegation starts or ends. */
  public long validUntilMs() {
    return loans.stream()
        .map(Loan::delegation)
        .flatMapToLong(each -> LongStream.of(each.getNotBeforeMs(), each.getExpiresMs()))
        .filter(timeMs -> timeMs > atMs)
        .min()
        .orElse(Long.MAX_VALUE);
  }
}
