package io.muster.server.internal.read;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.ops.internal.crypto.Did;
import io.muster.proto.ReadToken;
import io.muster.proto.Reason;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.Reader;
import io.muster.rules.internal.state.Head;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.Parameters;
import io.muster.topology.internal.query.GroupStores;
import java.util.Base64;
import java.util.function.BiPredicate;

/**
 * A read by a member, with the state to answer it from.
 *
 * @param caller the did:key that signed the token
 */
public record GroupQuery(
    ReadToken token,
    String caller,
    Parameters parameters,
    GroupStores stores,
    GroupView view,
    Reader reader,
    long nowMs,
    ReadDeadline deadline) {
  private static final int DEFAULT_LIMIT = 100;
  private static final int MOST_LIMIT = 1_000;

  /** Asks for one page. */
  @FunctionalInterface
  interface Paged<P> {
    P page(String token, int limit);
  }

  static GroupQuery of(
      ReadToken token,
      Parameters parameters,
      GroupStores stores,
      GroupView view,
      ReadDeadline deadline) {
    if (view.head().filter(Head::getFounded).isEmpty()) {
      throw new ApiException(
          404,
          Reason.UNKNOWN_GROUP.name(),
          "there is no group " + token.getGroupId() + "; check the id, or create the group");
    }
    long nowMs = System.currentTimeMillis();
    String caller = Did.of(token.getReader());
    Reader reader = stores.reader(caller, nowMs);
    if (reader.refusal() != Reason.NONE) {
      throw ApiException.forbidden(reader.refusal(), reader.refusalDetail());
    }
    return new GroupQuery(token, caller, parameters, stores, view, reader, nowMs, deadline);
  }

  public String groupId() {
    return token.getGroupId();
  }

  public Head head() {
    return view.head().orElseThrow();
  }

  /** Refuses a caller that may not have the audit log. */
  public void requireReadAll() {
    if (reader.mayReadAll()) return;
    throw ApiException.forbidden(
        Reason.MISSING_CAPABILITY,
        "this holds everything in the group; use a key that may read every kind, and that is an"
            + " admin or in every context");
  }

  /** Waits until a KTable holds all that had been published when the read began. */
  void awaitTable(BiPredicate<GroupStores, Head> reached) {
    while (!stores.isStale() && !reached.test(stores, head())) {
      deadline.pause("NOT_CAUGHT_UP", "the table has not reached sequence " + head().getSequence());
    }
  }

  <P> P paged(Paged<P> source) {
    String pageToken = parameters.text("page_token");
    long limit = parameters.number("limit", 0);
    try {
      return source.page(pageToken, limit == 0 ? DEFAULT_LIMIT : (int) Math.min(limit, MOST_LIMIT));
    } catch (IllegalArgumentException e) {
      if (pageToken.isEmpty()) throw e;
      throw ApiException.badRequest(
          "page_token is not one that this listing gave; start without it");
    }
  }

  static String pageToken(String name) {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(name.getBytes(UTF_8));
  }

  static String nameIn(String pageToken) {
    return new String(Base64.getUrlDecoder().decode(pageToken), UTF_8);
  }
}
