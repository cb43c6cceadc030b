package io.muster.checkers.internal;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.proto.Change;
import io.muster.proto.ClaimNext;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.Limit;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The part of {@link Live} that prefetch rests on. A spare claim gets only jobs that can wait
 * unstarted, and the expiry of its lease uses no attempt, where any other expiry uses one.
 */
final class SpareLeases {
  private enum Sort {
    PLAIN,
    SPARE,
    /** One entry has claims of both sorts under one id, so its grants cannot be told apart. */
    EITHER
  }

  private record Claim(String claimer, String id) {}

  private record Lease(Sort sort, int failures) {}

  private record Limited(Limit.Scope scope, String pattern) {}

  private final Consumer<String> broken;
  private final Map<String, Lease> leases = new HashMap<>();
  private final Set<String> expiredForFree = new HashSet<>();
  private final Set<Limited> limits = new HashSet<>();

  SpareLeases(Consumer<String> broken) {
    this.broken = broken;
  }

  void entry(Entry entry) {
    Map<Claim, Sort> claims = claims(entry);
    for (Change change : entry.changes()) {
      if (change.getGroupRow().hasLimit()) note(change.getGroupRow().getLimit());
      if (change.getGroupRowRemoved().hasLimit())
        limits.remove(limited(change.getGroupRowRemoved().getLimit()));
      String fault = change.hasJob() ? follow(change.getJob(), claims) : null;
      if (fault != null)
        broken.accept("job " + quoted(change.getJob().getJob().getJobId()) + " " + fault);
    }
  }

  /** Turns alone limit nothing. */
  private void note(Limit limit) {
    if (limit.getConcurrency() + limit.getRate() > 0 || limit.getOrdered())
      limits.add(limited(limit));
    else limits.remove(limited(limit));
  }

  /** Returns what is wrong with a change, if anything is. */
  private @Nullable String follow(JobChange change, Map<Claim, Sort> claims) {
    Job job = change.getJob();
    if (change.getCause() == JobChange.Cause.GRANTED) {
      Sort sort = claims.getOrDefault(new Claim(job.getClaimer(), change.getClaimId()), Sort.PLAIN);
      leases.put(job.getJobId(), new Lease(sort, job.getFailures()));
      String unfit = sort == Sort.SPARE ? whyItCannotWait(job) : null;
      return unfit == null ? null : "went to a spare claim, though it " + unfit;
    }
    if (job.getState() == Job.State.CLAIMED) return null;
    if (job.getState() != Job.State.PENDING) expiredForFree.remove(job.getJobId());
    Lease ended = leases.remove(job.getJobId());
    if (ended == null || change.getCause() != JobChange.Cause.EXPIRED) return null;
    int used = job.getFailures() - ended.failures();
    if (used == 0) expiredForFree.add(job.getJobId());
    return switch (ended.sort()) {
      case PLAIN -> used == 1 ? null : "used " + used + " attempts when a plain lease expired";
      case SPARE -> used == 0 ? null : "used an attempt when a spare lease expired";
      case EITHER -> null;
    };
  }

  private @Nullable String whyItCannotWait(Job job) {
    if (job.getRetry().getMaxAttempts() == 1) return "has one attempt";
    if (job.getFailures() > 0) return "has failed before";
    if (expiredForFree.contains(job.getJobId())) return "has expired before";
    boolean limited =
        isLimited(Limit.Scope.KIND, job.getKind())
            || (!job.getKey().isEmpty() && isLimited(Limit.Scope.KEY, job.getKey()));
    return limited ? "is limited" : null;
  }

  private boolean isLimited(Limit.Scope scope, String name) {
    return limits.stream()
        .anyMatch(it -> it.scope() == scope && GroupModel.matches(it.pattern(), name));
  }

  /** A spare claim never stands, so all its grants are in the entry that applies it. */
  private static Map<Claim, Sort> claims(Entry entry) {
    Map<Claim, Sort> claims = new HashMap<>();
    if (entry.inVersion1()) return claims;
    for (Receipt receipt : entry.receipts()) {
      for (Entry.Verdict verdict : entry.verdicts(receipt)) {
        if (verdict.reason() != Reason.NONE || !verdict.action().hasClaimNext()) continue;
        ClaimNext claim = verdict.action().getClaimNext();
        String id = claim.getClaimId().isEmpty() ? receipt.getOpId() : claim.getClaimId();
        claims.merge(
            new Claim(receipt.getAuthor(), id),
            claim.getSpare() ? Sort.SPARE : Sort.PLAIN,
            (one, other) -> one == other ? one : Sort.EITHER);
      }
    }
    return claims;
  }

  private static Limited limited(Limit limit) {
    return new Limited(limit.getScope(), limit.getName());
  }
}
