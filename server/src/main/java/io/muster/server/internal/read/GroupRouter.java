package io.muster.server.internal.read;

import com.google.protobuf.Message;
import io.javalin.http.Context;
import io.javalin.http.Handler;
import io.muster.ops.internal.crypto.Did;
import io.muster.proto.ReadToken;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.StaleReadException;
import io.muster.rules.internal.state.Head;
import io.muster.server.internal.ApiBackends;
import io.muster.server.internal.early.EarlyAnswers;
import io.muster.server.internal.events.EventTail;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.Parameters;
import io.muster.server.internal.http.RateLimiter;
import io.muster.server.internal.http.Replies;
import io.muster.topology.internal.query.GroupStores;
import io.muster.topology.internal.query.LocalGroups;
import java.io.IOException;
import java.util.HashSet;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.kafka.streams.errors.InvalidStateStoreException;
import org.apache.kafka.streams.state.HostInfo;

/**
 * Takes a read to the state that answers it. It proves the caller, finds the group here or
 * elsewhere, and waits until the state has caught up with what the caller may already have seen.
 * While a group is between instances it keeps trying, and then answers 503.
 */
public final class GroupRouter {
  static final String SEQUENCE_HEADER = "Muster-Sequence";
  static final String STALE_HEADER = "Muster-Stale";

  /** Tells the instance that forwarded a read whose share of its places the caller uses. */
  static final String SPONSOR_HEADER = "Muster-Sponsor";

  /** Writes a reply from a group's state. It may be run again, if it has not begun to write. */
  @FunctionalInterface
  public interface Responder {
    void respond(Context context, GroupQuery query) throws IOException, InterruptedException;
  }

  private static final Set<String> COMMON = Set.of("min_sequence", "stale");

  private final LocalGroups groups;
  private final EventTail tail;
  private final EarlyAnswers early;
  private final RateLimiter rates;
  private final Forwarder forwarder;
  private final Hops hops;
  private final Callers callers = new Callers();
  private final ReadAdmission admission;
  private final Paging paging;

  private record Read(
      Context context,
      Responder responder,
      boolean streaming,
      ReadToken token,
      Parameters parameters,
      boolean forwarded,
      long sequence,
      ReadAdmission.Ticket ticket) {}

  public GroupRouter(
      ApiBackends backends, RateLimiter rates, Sponsors sponsors, Forwarder forwarder) {
    this.groups = backends.pipeline().groups();
    this.tail = backends.tail();
    this.early = backends.early();
    this.rates = rates;
    this.forwarder = forwarder;
    this.hops = new Hops(backends.installation());
    this.admission = new ReadAdmission(backends, sponsors);
    this.paging = new Paging(backends.installation());
  }

  /** Returns a handler that replies with one message. */
  public Handler answering(Function<GroupQuery, Message> answer, Set<String> parameters) {
    return handler(
        (context, query) -> Replies.sendNow(context, answer.apply(query)), false, parameters);
  }

  /** Returns a handler whose reply is relayed as it comes. It must write every few seconds. */
  public Handler streaming(Responder responder, Set<String> parameters) {
    return handler(responder, true, parameters);
  }

  private Handler handler(Responder responder, boolean streaming, Set<String> own) {
    Set<String> known = new HashSet<>(own);
    known.addAll(COMMON);
    return context -> {
      long nowMs = System.currentTimeMillis();
      String groupId = Parameters.groupId(context);
      ReadToken token = callers.identify(context, groupId, nowMs);
      OptionalLong hop = hops.verify(context, nowMs);
      if (hop.isEmpty()) {
        rates.screen(context.ip(), token::getReader);
        rates.charge(context.ip(), token.getReader());
      }
      Parameters parameters = new Parameters(context, known);
      // An owner that was paused and replaced does not know it yet, but the log has moved on.
      long committed =
          parameters.flag("stale") && !streaming
              ? 0
              : Math.max(
                  Math.max(early.unconfirmed(groupId), tail.sequence(groupId)), hop.orElse(0));
      long sequence = Math.max(committed, parameters.number("min_sequence", 0));
      try (ReadAdmission.Ticket ticket =
          admission.enter(groupId, Did.of(token.getReader()), context.ip())) {
        serve(
            new Read(
                context,
                responder,
                streaming,
                token,
                parameters,
                hop.isPresent(),
                sequence,
                ticket));
      }
    };
  }

  private void serve(Read read) throws IOException, InterruptedException {
    String groupId = read.token().getGroupId();
    boolean stale = read.parameters().flag("stale") && !read.streaming();
    Consumer<Optional<String>> accepted =
        sponsor -> {
          sponsor.ifPresent(read.ticket()::sponsoredBy);
          if (read.streaming()) read.ticket().becomeStream();
        };
    while (true) {
      Optional<GroupStores> active = groups.active(groupId);
      Optional<GroupStores> here = stale ? active.or(() -> groups.copy(groupId)) : active;
      if (here.isPresent() && answer(read, here.get())) return;
      if (active.isPresent()) {
        var unused = groups.hurry(groupId);
        read.ticket()
            .deadline()
            .pause("NOT_CAUGHT_UP", "the group has not reached sequence " + read.sequence());
        continue;
      }
      if (read.forwarded()) throw ApiException.unavailable("MOVING", "the group is not here");
      for (HostInfo other : groups.elsewhere(groupId, stale)) {
        if (forwarder.relay(read.context(), other, read.sequence(), read.streaming(), accepted))
          return;
      }
      read.ticket()
          .deadline()
          .pause("MOVING", "the group is moving between instances, or its owner is behind");
    }
  }

  private boolean answer(Read read, GroupStores stores) throws IOException, InterruptedException {
    Context context = read.context();
    try {
      GroupView view = stores.view();
      Head head = view.head().orElse(Head.getDefaultInstance());
      if (head.getSequence() < read.sequence()) return false;
      // What was answered early must be in the events topic too, where some reads go for it.
      String groupId = read.token().getGroupId();
      if (early.unconfirmed(groupId) != 0 && tail.sequence(groupId) < read.sequence()) return false;
      if (!head.getFounded() && stores.isStale()) return false;
      GroupQuery query =
          GroupQuery.of(read.token(), read.parameters(), stores, view, read.ticket(), paging);
      if (read.streaming()) read.ticket().becomeStream();
      if (read.forwarded()) context.header(SPONSOR_HEADER, query.account());
      context.header(SEQUENCE_HEADER, Long.toString(head.getSequence()));
      if (stores.isStale()) context.header(STALE_HEADER, "true");
      read.responder().respond(context, query);
      return true;
    } catch (InvalidStateStoreException | StaleReadException e) {
      if (context.res().isCommitted()) throw e;
      context.removeHeader(STALE_HEADER);
      return false;
    }
  }
}
