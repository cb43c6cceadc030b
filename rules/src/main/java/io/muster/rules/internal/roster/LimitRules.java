package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.proto.GroupRow;
import io.muster.proto.Limit;
import io.muster.proto.Outcome;
import io.muster.proto.Rate;
import io.muster.proto.SetLimit;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.group.GroupRows;
import io.muster.rules.internal.group.Share;
import io.muster.rules.internal.group.Shares;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.step.Author;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Forms;
import java.util.HashSet;
import java.util.Set;

/** The rule for SetLimit. {@link Limits}, {@link Turns} and {@link KeyLines} act on its rows. */
public final class LimitRules {
  private final GroupRows rows;
  private final Shares shares;
  private final ReadyQueue ready;
  private final Ordering ordering;

  LimitRules(GroupRows rows, Shares shares, ReadyQueue ready, Ordering ordering) {
    this.rows = rows;
    this.shares = shares;
    this.ready = ready;
    this.ordering = ordering;
  }

  public static boolean caps(Limit limit) {
    return limit.getConcurrency() != 0 || limit.getRate() != 0;
  }

  /** Returns whether setting this limit only removes the one of its name. */
  public static boolean setsNothing(Limit limit) {
    return !caps(limit) && !limit.getFair() && limit.getWeight() == 0 && !limit.getOrdered();
  }

  public Outcome set(Author author, SetLimit request) {
    Limit limit = request.getLimit();
    Outcome form = firstRefusal(checkCaps(limit), checkMoreRates(limit), checkTurns(limit));
    if (refuses(form)) return form;
    String name = RowNames.limit(limit.getScope(), limit.getName());
    GroupRow before = rows.get(name);
    if (setsNothing(limit)) {
      rows.remove(name);
      shares.release(Share.LIMITS, name);
    } else {
      Outcome room = shares.roomForRow(Share.LIMITS, name, author.did());
      if (refuses(room)) return room;
      rows.put(GroupRow.newBuilder().setLimit(limit));
      shares.chargeRow(Share.LIMITS, name, author.did());
    }
    if (limit.getScope() == Limit.Scope.KEY) ready.unparkFrom("");
    if (limit.getOrdered() || (before != null && before.getLimit().getOrdered()))
      ordering.review(limit.getName());
    return applied();
  }

  private static Outcome checkCaps(Limit limit) {
    long shortestMs = limit.getRate() == 0 ? 0 : 1;
    return firstRefusal(
        Forms.range("scope", limit.getScopeValue(), 0, Limit.Scope.KEY_VALUE),
        Forms.pattern(limit.getName()),
        Forms.count("concurrency", limit.getConcurrency(), Integer.MAX_VALUE),
        Forms.count("rate", limit.getRate(), Integer.MAX_VALUE),
        Forms.range("period_ms", limit.getPeriodMs(), shortestMs, Bounds.DURATION_MS));
  }

  private static Outcome checkMoreRates(Limit limit) {
    int most = limit.getRate() == 0 ? 0 : Bounds.MORE_RATES;
    Outcome check = Forms.count("the number of further rates", limit.getMoreRatesCount(), most);
    Set<Long> periods = new HashSet<>(Set.of(limit.getPeriodMs()));
    for (Rate rate : limit.getMoreRatesList()) {
      if (refuses(check)) break;
      check =
          firstRefusal(
              Forms.range("rate", Integer.toUnsignedLong(rate.getRate()), 1, Integer.MAX_VALUE),
              Forms.range("period_ms", rate.getPeriodMs(), 1, Bounds.DURATION_MS),
              periods.add(rate.getPeriodMs())
                  ? applied()
                  : Refusal.RATES_SHARE_A_PERIOD.of(rate.getPeriodMs()));
    }
    return check;
  }

  private static Outcome checkTurns(Limit limit) {
    boolean ofKey = limit.getScope() == Limit.Scope.KEY;
    if (ofKey && limit.getFair()) return Refusal.LIMIT_OF_OTHER_SCOPE.of("fair", "a kind");
    if (!ofKey && limit.getWeight() != 0) return Refusal.LIMIT_OF_OTHER_SCOPE.of("weight", "a key");
    if (!ofKey && limit.getOrdered()) return Refusal.LIMIT_OF_OTHER_SCOPE.of("ordered", "a key");
    if (limit.getPassFailures() && !limit.getOrdered())
      return Refusal.LIMIT_OF_OTHER_SCOPE.of("pass_failures", "an ordered key");
    return Forms.count("weight", limit.getWeight(), Bounds.WEIGHT);
  }
}
