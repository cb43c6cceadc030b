package io.muster.client.internal.session;

import com.google.protobuf.Parser;
import io.muster.client.MusterException;
import io.muster.client.RequestException;
import io.muster.client.internal.ConnectOptions;
import io.muster.client.internal.Futures;
import io.muster.client.internal.QuerySource;
import io.muster.client.internal.send.ConnectionEvents;
import io.muster.client.internal.send.GroupClock;
import io.muster.client.internal.send.InFlightOp;
import io.muster.client.internal.send.OpDelivery;
import io.muster.client.internal.send.Sender;
import io.muster.client.internal.send.Signer;
import io.muster.client.internal.transport.EventReader;
import io.muster.client.internal.transport.HttpApi;
import io.muster.client.internal.transport.HttpTransport;
import io.muster.client.internal.transport.KafkaTransport;
import io.muster.client.internal.transport.Retrier;
import io.muster.client.internal.transport.Subscription;
import io.muster.client.internal.transport.Transport;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Action;
import io.muster.proto.Group;
import io.muster.proto.GroupState;
import io.muster.proto.Op;
import io.muster.proto.Receipt;
import io.muster.rules.internal.RulesVersion;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The parts of one connection. Making it touches no network: each part starts when first used. */
public final class Session implements AutoCloseable {
  private static final int CALLBACK_THREADS = 4;

  private final ConnectOptions options;
  private final @Nullable Offline offline;
  private final Retrier retrier;
  private final @Nullable HttpApi api;
  private final Transport transport;
  private final GroupClock clock;
  private final GroupTime time;
  private final Signer signer;
  private final ConnectionEvents events;
  private final Sender sender;
  private final JobIds ids = new JobIds();

  /** Users' callbacks run here, so that a slow one never holds up a grant or a renewal. */
  private final ForkJoinPool callbacks =
      new ForkJoinPool(
          CALLBACK_THREADS, ForkJoinPool.defaultForkJoinWorkerThreadFactory, null, true);

  /** With {@code offline}, the connection uses no network. */
  public Session(ConnectOptions options, @Nullable Offline offline) {
    this.options = options;
    this.offline = offline;
    this.retrier = new Retrier(options.timeout(), options.connectTimeout());
    if (offline != null) {
      this.api = null;
      this.transport = offline.outbox();
    } else if (options.url().regionMatches(true, 0, "kafka://", 0, "kafka://".length())) {
      String queryUrl = options.queryUrl();
      this.api = queryUrl == null ? null : new HttpApi(queryUrl, options, retrier);
      this.transport = KafkaTransport.create(options, retrier);
    } else {
      this.api = new HttpApi(options.url(), options, retrier);
      this.transport = new HttpTransport(api, retrier, options.earlyAnswers());
    }
    this.clock = new GroupClock(options.clock());
    this.time = new GroupTime(clock, transport, retrier, offline != null);
    this.signer = new Signer(options.key(), options.groupId(), clock);
    this.events = new ConnectionEvents(transport, retrier, clock, Subscription.View.EARLY);
    OpDelivery delivery = new OpDelivery(transport, retrier, events);
    this.sender = new Sender(delivery, events, signer, clock, this::callBack);
    events.add(sender);
  }

  public ConnectOptions options() {
    return options;
  }

  public Transport transport() {
    return transport;
  }

  public GroupClock clock() {
    return clock;
  }

  public GroupTime time() {
    return time;
  }

  public Signer signer() {
    return signer;
  }

  public ConnectionEvents events() {
    return events;
  }

  /** Returns a second stream, which also has what the lean one leaves out. The caller closes it. */
  public ConnectionEvents committedEvents() {
    return new ConnectionEvents(transport, retrier, clock, Subscription.View.OWN);
  }

  public Sender sender() {
    return sender;
  }

  public String newId() {
    return ids.next(clock.nowMs());
  }

  public boolean canQuery() {
    return api != null || offline != null;
  }

  /** Returns a version of the rules that the group has reached. It may take a query. */
  public RulesVersion rulesVersion() {
    if (clock.rulesVersion() == RulesVersion.NEWEST || !canQuery()) return clock.rulesVersion();
    try {
      int number = query(GroupState.parser(), "").getGroup().getRulesVersion();
      return RulesVersion.find(number).orElse(RulesVersion.NEWEST);
    } catch (RequestException e) {
      return clock.rulesVersion();
    }
  }

  /** Answers a query with every change that this connection has been told of. */
  public <M> M query(Parser<M> parser, String path, String... query) {
    if (offline != null) return offline.get(parser, path, query);
    return api().get(target(path, clock.sequence(), query), parser);
  }

  /** Returns a source whose answers need cover only the entries up to a sequence. */
  public QuerySource covering(long sequence) {
    if (offline != null) return this::query;
    return new QuerySource() {
      @Override
      public <M> M get(Parser<M> parser, String path, String... query) {
        return api().get(target(path, sequence, QuerySource.plus(query, "stale", "true")), parser);
      }
    };
  }

  /** Returns the target of a query whose answer must cover the entries up to a sequence. */
  public static String target(String path, long leastSequence, String... query) {
    String least = leastSequence == 0 ? "" : Long.toString(leastSequence);
    return HttpApi.target(path, QuerySource.plus(query, "min_sequence", least));
  }

  /**
   * Sends an action that counts from the group's time at this call. If that must be asked for, the
   * action keeps its place in the queue meanwhile, and the caller does not wait.
   */
  public CompletableFuture<Receipt> sendTimed(
      LongFunction<Action> action, Op.@Nullable Builder envelope) {
    long calledNanos = System.nanoTime();
    Supplier<Action> afresh = () -> action.apply(time.at(calledNanos));
    if (!time.isKnown()) return sender.send(action.apply(clock.nowMs()), afresh, envelope);
    int setbacks = clock.setbacks();
    Action timed = action.apply(time.nowMs());
    return sender.send(timed, () -> clock.setbacks() == setbacks ? timed : afresh.get(), envelope);
  }

  /** Sends an op that any key has signed. */
  public InFlightOp publish(VerifiedOp op) {
    return sender.publish(op, op.author().equals(options.key().did()));
  }

  /** Returns the heads that a group op of this connection cites. */
  public List<String> headsToCite(Group group) {
    return offline == null ? group.getHeadsList() : offline.lastingHeads(group);
  }

  public Session requireOnline() {
    if (offline == null) return this;
    throw new IllegalArgumentException(
        "a sync needs a connection to the service, not an offline one");
  }

  public HttpApi api() {
    if (api != null) return api;
    throw new MusterException(
        "queries go over HTTP, and this connection has only Kafka; give it a query URL");
  }

  public EventReader read(Subscription subscription) {
    return new EventReader(transport, retrier, subscription);
  }

  /** Runs code that may complete a user's future. */
  public void callBack(Runnable completion) {
    try {
      callbacks.execute(completion);
    } catch (RejectedExecutionException e) {
      completion.run();
    }
  }

  /** Returns a future for a user that ends as one of the SDK's own does. */
  public <T> CompletableFuture<T> forUser(CompletableFuture<T> own) {
    CompletableFuture<T> users = new CompletableFuture<>();
    Futures.relay(own, users, this::callBack);
    return users;
  }

  @Override
  public void close() {
    retrier.close();
    sender.close();
    events.close();
    transport.close();
    if (api != null) api.close();
    callbacks.shutdown();
  }
}
