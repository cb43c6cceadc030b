package io.muster.server.internal.read;

import com.google.protobuf.Message;
import io.javalin.http.Context;
import io.javalin.http.Handler;
import io.muster.ops.internal.crypto.Did;
import io.muster.processors.internal.Installation;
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
import io.muster.topology.internal.PipelineHealth;
import io.muster.topology.internal.health.ProgressReport;
import io.muster.topology.internal.query.GroupStores;
import io.muster.topology.internal.query.LocalGroups;
import java.io.IOException;
import java.util.HashSet;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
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

  /** Gives the cause while the group's partition stands still, on an error as on an answer. */
  private static final String STUCK_HEADER = "Muster-Stuck";

  /** Tells the instance that forwarded a read whose share of its places the caller uses. */
  static final String SPONSOR_HEADER = "Muster-Sponsor";

  /** Writes a reply from a group's state. It may be run again, if it has not begun to write. */
  @FunctionalInterface
  public interface Responder {
    void respond(Context context, GroupQuery query) throws IOException, InterruptedException;
  }

  private static final int MOST_POSTED_BYTES = 32 << 10;
  private static final Set<String> COMMON = Set.of("min_sequence", "stale");

  private final LocalGroups groups;
  private final PipelineHealth health;
  private final Installation installation;
  private final EventTail tail;
  private final EarlyAnswers early;
  private final RateLimiter rates;
  private final LookupTurns turns;
  private final Forwarder forwarder;
  private final Hops hops;
  private final Callers callers = new Callers();
  private final ReadAdmission admission;
  private final Paging paging;

  /** How a reply leaves. */
  private enum Delivery {
    WHOLE,
    ON_A_THREAD,
    BY_AN_OUTLET
  }

  private record Read(
      Context context,
      Responder responder,
      Delivery delivery,
      ReadToken token,
      Parameters parameters,
      boolean forwarded,
      long sequence,
      ReadAdmission.Ticket ticket) {}

  public GroupRouter(
      ApiBackends backends,
      RateLimiter rates,
      Sponsors sponsors,
      LookupTurns turns,
      Forwarder forwarder) {
    this.turns = turns;
    this.groups = backends.pipeline().groups();
    this.health = backends.pipeline().health();
    this.installation = backends.installation();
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
        (context, query) -> Replies.sendNow(context, answer.apply(query)),
        any -> Delivery.WHOLE,
        parameters);
  }

  /** Returns a handler of requests with a small body, which is forwarded with them. */
  public Handler posting(Responder responder, Set<String> parameters) {
    Handler routed = handler(responder, any -> Delivery.WHOLE, parameters);
    return context -> {
      long size = context.req().getContentLengthLong();
      if (size < 0 || size > MOST_POSTED_BYTES) {
        throw new ApiException(
            413, "OVERSIZED", "send a Content-Length, of at most " + MOST_POSTED_BYTES + " bytes");
      }
      routed.handle(context);
    };
  }

  /**
   * Returns a handler whose reply is relayed as it comes. It must write every few seconds.
   *
   * @param usesOutlet tells the requests that the responder answers without keeping its thread
   */
  public Handler streaming(
      Responder responder, Set<String> parameters, Predicate<Parameters> usesOutlet) {
    return handler(
        responder,
        given -> usesOutlet.test(given) ? Delivery.BY_AN_OUTLET : Delivery.ON_A_THREAD,
        parameters);
  }

  private Handler handler(
      Responder responder, Function<Parameters, Delivery> deliveries, Set<String> own) {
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
      ProgressReport.Stall stall =
          health.progress().stalls().get(installation.partitionOf(groupId));
      if (stall != null) context.header(STUCK_HEADER, stall.trouble().cause().code());
      Parameters parameters = new Parameters(context, known);
      Delivery delivery = deliveries.apply(parameters);
      boolean takesSteps = delivery == Delivery.BY_AN_OUTLET && EarlyAnswers.areAskedFor(context);
      long answered = takesSteps ? early.awaitedByStreams(groupId) : early.unconfirmed(groupId);
      // An owner that was paused and replaced does not know it yet, but the log has moved on.
      long committed =
          parameters.flag("stale") && delivery == Delivery.WHOLE
              ? 0
              : Math.max(Math.max(answered, tail.sequence(groupId)), hop.orElse(0));
      long sequence = Math.max(committed, parameters.number("min_sequence", 0));
      try (ReadAdmission.Ticket ticket =
          admission.enter(groupId, Did.of(token.getReader()), context.ip())) {
        serve(
            new Read(
                context,
                responder,
                delivery,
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
    boolean stale = read.parameters().flag("stale") && read.delivery() == Delivery.WHOLE;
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
        if (relay(read, other)) return;
      }
      String cause = "the group is moving between instances, or its owner is behind";
      ReadDeadline deadline = read.ticket().deadline();
      if (read.delivery() == Delivery.BY_AN_OUTLET) deadline.pauseLong("MOVING", cause);
      else deadline.pause("MOVING", cause);
    }
  }

  private boolean relay(Read read, HostInfo to) throws IOException, InterruptedException {
    if (read.delivery() == Delivery.BY_AN_OUTLET) {
      return forwarder.relayToOutlet(read.context(), to, read.sequence(), read.ticket());
    }
    boolean streaming = read.delivery() == Delivery.ON_A_THREAD;
    Consumer<Optional<String>> accepted =
        sponsor -> {
          sponsor.ifPresent(read.ticket()::sponsoredBy);
          if (streaming) read.ticket().becomeStream();
        };
    return forwarder.relay(read.context(), to, read.sequence(), streaming, accepted);
  }

  private boolean answer(Read read, GroupStores stores) throws IOException, InterruptedException {
    Context context = read.context();
    try {
      GroupQuery query =
          turns.take(read.token().getGroupId(), () -> query(read, stores)).orElse(null);
      if (query == null) return false;
      if (read.delivery() == Delivery.ON_A_THREAD) read.ticket().becomeStream();
      if (read.forwarded()) context.header(SPONSOR_HEADER, query.account());
      context.header(SEQUENCE_HEADER, Long.toString(query.head().getSequence()));
      if (stores.isStale()) context.header(STALE_HEADER, "true");
      read.responder().respond(context, query);
      return true;
    } catch (InvalidStateStoreException | StaleReadException e) {
      if (context.res().isCommitted()) throw e;
      context.removeHeader(STALE_HEADER);
      return false;
    }
  }

  /** Returns nothing while the state is behind what the caller may have seen. */
  private Optional<GroupQuery> query(Read read, GroupStores stores) {
    // What was answered early must be in the events topic too, where some reads go for it.
    String groupId = read.token().getGroupId();
    if (early.unconfirmed(groupId) != 0 && tail.sequence(groupId) < read.sequence())
      return Optional.empty();
    GroupView view = stores.view();
    Head head = view.head().orElse(Head.getDefaultInstance());
    if (head.getSequence() < read.sequence()) return Optional.empty();
    if (!head.getFounded() && stores.isStale()) return Optional.empty();
    return Optional.of(
        GroupQuery.of(read.token(), read.parameters(), stores, view, read.ticket(), paging));
  }
}
