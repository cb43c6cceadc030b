package io.muster.server.internal.read;

import io.muster.processors.internal.Installation;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.paging.PageTokens;
import io.muster.rules.internal.paging.Pager;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.SharedPlaces;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.Set;
import java.util.function.Function;

/** Runs the scan behind each page of a listing, a few at a time. */
public final class Paging {
  private static final int DEFAULT_LIMIT = 100;
  private static final int MOST_SCANS = 8;
  private static final Duration SCAN_WAIT = Duration.ofSeconds(5);

  /** The parameters that may change from one page to the next. */
  private static final Set<String> BY_PAGE = Set.of("page_token", "limit", "min_sequence", "stale");

  private final SharedPlaces scans = new SharedPlaces(MOST_SCANS);
  private final SecureRandom random = new SecureRandom();
  private final TokenSeal seal;

  Paging(Installation installation) {
    this.seal = new TokenSeal(installation.key(), installation.serviceKeys());
  }

  <P> P page(GroupQuery query, Function<Pager, P> listing) {
    String token = query.parameters().text("page_token");
    int limit = (int) Math.min(query.parameters().number("limit", 0), Integer.MAX_VALUE);
    // With a fixed bound, a reader could count hidden rows exactly by where its pages end.
    int mostSkipped = Pager.SKIPPED_ROWS + random.nextInt(Pager.SKIPPED_ROWS);
    Pager pager = new Pager(token, limit == 0 ? DEFAULT_LIMIT : limit, tokens(query), mostSkipped);
    SharedPlaces.Place place =
        scans
            .take(query.account(), SCAN_WAIT)
            .orElseThrow(
                () -> ApiException.unavailable("BUSY", "too many listings are being read"));
    try (place) {
      return listing.apply(pager);
    } catch (IllegalArgumentException e) {
      if (token.isEmpty()) throw e;
      throw ApiException.badRequest(
          "page_token is not one that this listing gave this key; start without it");
    }
  }

  private PageTokens tokens(GroupQuery query) {
    // The first release runs only groups on version 1, and it seals no token.
    boolean mayBeOld = RulesVersion.stored(query.head().getVersion()) == RulesVersion.V1;
    String purpose = query.caller() + '\0' + query.parameters().requestWithout(BY_PAGE);
    return new SealedTokens(seal, purpose, !query.reader().mayReadAll(), mayBeOld);
  }
}
