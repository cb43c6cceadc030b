package io.muster.server.internal.read;

import io.javalin.http.Context;
import io.muster.ops.internal.crypto.Did;
import io.muster.proto.ReadToken;
import io.muster.proto.Reason;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.Reader;
import io.muster.rules.internal.ReaderView;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.state.Head;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.Outlet;
import io.muster.server.internal.http.Parameters;
import io.muster.topology.internal.query.GroupStores;
import java.util.function.BiPredicate;
import java.util.function.Function;
import org.apache.kafka.streams.errors.InvalidStateStoreException;

/**
 * A read by a member, with the state to answer it from.
 *
 * @param caller the did:key that signed the token
 * @param view all of the group; answer from {@link #seen}
 * @param account whose share of the places that all callers use this read takes
 * @param outlets makes the reply a stream that needs no thread
 */
public record GroupQuery(
    ReadToken token,
    String caller,
    Parameters parameters,
    GroupStores stores,
    GroupView view,
    Reader reader,
    long nowMs,
    ReadDeadline deadline,
    String account,
    Function<Context, Outlet> outlets,
    Paging paging) {
  static GroupQuery of(
      ReadToken token,
      Parameters parameters,
      GroupStores stores,
      GroupView view,
      ReadAdmission.Ticket ticket,
      Paging paging) {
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
    return new GroupQuery(
        token,
        caller,
        parameters,
        stores,
        view,
        reader,
        nowMs,
        ticket.deadline(),
        ticket.account(),
        ticket::outlet,
        paging);
  }

  public String groupId() {
    return token.getGroupId();
  }

  public Head head() {
    return view.head().orElseThrow();
  }

  /** Returns the group without what is hidden from the caller. */
  public ReaderView seen() {
    return view.seenBy(reader);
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

  /** Waits for the index of jobs, which is built afresh after a restore or an upgrade. */
  void awaitIndex() {
    while (!stores.isIndexed()) {
      if (stores.isStale()) throw new InvalidStateStoreException("only the owner builds the index");
      deadline.pause(
          "NOT_CAUGHT_UP", "the group's jobs are being indexed, and can be listed by id meanwhile");
    }
  }

  <P> P paged(Function<Pager, P> listing) {
    return paging.page(this, listing);
  }
}
