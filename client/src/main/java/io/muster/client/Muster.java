package io.muster.client;

import com.google.protobuf.ByteString;
import io.muster.client.internal.ConnectOptions;
import io.muster.client.internal.Futures;
import io.muster.client.internal.session.JobLookup;
import io.muster.client.internal.session.JobWatch;
import io.muster.client.internal.session.Session;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Action;
import io.muster.proto.CancelJob;
import io.muster.proto.Job;
import io.muster.proto.Op;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import io.muster.proto.RetryJob;
import io.muster.proto.SignedOp;
import io.muster.proto.SkipJob;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * One key's connection to one group. It is thread-safe, and a program needs only one.
 *
 * <pre>{@code
 * try (var muster = Muster.connect(url, key, group)) {
 *   muster.worker().handle("image.resize", job -> resize(job.payload())).start();
 *   byte[] thumbnail = muster.submit("image.resize", photo).result().get();
 * }
 * }</pre>
 *
 * <p>Actions reach the log in the order of the calls that made them. Those that are waiting at the
 * same moment share one signed op. Through an outage the same op is sent again, and is applied
 * once.
 */
public final class Muster implements AutoCloseable {
  private final Session session;
  private final Queries queries;
  private final Ops ops;
  private final JobWatch watch;
  private final Set<Worker> workers = ConcurrentHashMap.newKeySet();

  Muster(Session session) {
    this.session = session;
    this.queries = new Queries(session::query);
    this.ops = new Ops(session);
    this.watch = new JobWatch(session, new JobLookup(session, queries::job));
    session.events().add(watch);
  }

  /**
   * Connects with the default options. The network is first used by the first call that needs it.
   *
   * @param url {@code http://HOST:PORT}, {@code https://HOST} or {@code kafka://HOST:PORT}; give
   *     several with commas between them, and any one that is up will do
   * @param groupId 32 hex digits; see {@link GroupIds#of}
   */
  public static Muster connect(String url, SigningKey key, String groupId) {
    return builder(url, key, groupId).connect();
  }

  /** Starts a connection with other options. The arguments are those of {@link #connect}. */
  public static Builder builder(String url, SigningKey key, String groupId) {
    return new Builder(url, key, groupId);
  }

  /** Waits for one of the SDK's futures, and throws its {@link MusterException} unwrapped. */
  public static <T> T await(Future<T> future) {
    return Futures.await(future);
  }

  /** Returns the identity of the key that signs. */
  public String did() {
    return session.options().key().did();
  }

  /** Returns the group's id. */
  public String groupId() {
    return session.options().groupId();
  }

  /**
   * Returns the group's time. A connection that has not heard it yet asks once, and if no answer
   * comes, this machine's clock stands in.
   */
  public Instant now() {
    return Instant.ofEpochMilli(session.time().bestGuessMs());
  }

  /** Schedules a job with the default options. */
  public Submission submit(String kind, byte[] payload) {
    return submit(JobRequest.of(kind, payload));
  }

  /** Schedules a job. It returns at once, unless 8 MiB or 8,192 actions are still unanswered. */
  public Submission submit(JobRequest request) {
    String jobId = request.idOr(session::newId);
    JobWatch.Ending ending = watch.track(jobId);
    Op.Builder envelope =
        request.parents().isEmpty() ? null : Op.newBuilder().addAllParents(request.parents());
    CompletableFuture<Receipt> accepted =
        request.hasRelativeTimes()
            ? session.sendTimed(nowMs -> request.action(jobId, nowMs), envelope)
            : session.sender().send(request.action(jobId, 0), envelope);
    return new Submission(jobId, request.isNamed(), accepted, watch, ending);
  }

  /** Returns a future of an existing job as it ends, in whatever state. */
  public CompletableFuture<Job> watch(String jobId) {
    return watch.await(watch.track(jobId), CompletableFuture.completedFuture(jobId));
  }

  /** Cancels an unfinished job. If a handler is running it, that handler is told to stop. */
  public CompletableFuture<Receipt> cancel(String jobId) {
    return ops.send(
        Action.newBuilder().setCancelJob(CancelJob.newBuilder().setJobId(jobId)).build());
  }

  /** Lets an ordered key go on past the Failed job that holds it. */
  public CompletableFuture<Receipt> skip(String jobId) {
    return ops.send(Action.newBuilder().setSkipJob(SkipJob.newBuilder().setJobId(jobId)).build());
  }

  /** Returns a Failed or Cancelled job to Pending, with all its attempts. */
  public CompletableFuture<Receipt> retry(String jobId) {
    return ops.send(Action.newBuilder().setRetryJob(RetryJob.newBuilder().setJobId(jobId)).build());
  }

  /**
   * Retries every Failed job of a kind, or of all kinds if it is "". Jobs that cannot be retried by
   * themselves, such as a graph's tasks, are passed over.
   *
   * @return how many were retried
   */
  public long retryFailed(String kind) {
    JobFilter failed = JobFilter.all().state(Job.State.FAILED);
    return bulk(kind.isEmpty() ? failed : failed.kind(kind))
        .onProgress(Muster::throwUnlessNotRetryable)
        .retry()
        .changed();
  }

  /**
   * Returns the way to cancel or retry the jobs that a filter chooses. It needs queries.
   *
   * @throws IllegalArgumentException if the filter has no option; use the kind {@code *} to mean
   *     all
   */
  public BulkAction bulk(JobFilter filter) {
    if (filter.choosesAll()) {
      throw new IllegalArgumentException(
          "a bulk action needs a filter; to mean every job, use the kind *");
    }
    return new BulkAction(this, filter, false, report -> {});
  }

  /** Waits until all that was sent before has a receipt or has failed. Each future tells which. */
  public void flush() {
    session.sender().flush();
  }

  /** Starts to set up a worker. */
  public Worker.Builder worker() {
    return new Worker.Builder(this);
  }

  /** Returns the way to change members, contexts, delegations, routes, limits and schedules. */
  public GroupAdmin admin() {
    return new GroupAdmin(session, queries, ByteString.EMPTY);
  }

  /** Returns the way to read the group. Over Kafka it needs {@link Builder#queryUrl}. */
  public Queries queries() {
    return queries;
  }

  /**
   * Returns queries that cover the log up to a sequence, and may miss what came after. Unlike
   * {@link #queries}, they do not wait for later changes to be committed, and a standby may answer
   * them.
   */
  public Queries queriesCovering(long sequence) {
    if (sequence < 0) throw new IllegalArgumentException("a sequence is not negative");
    return new Queries(session.covering(sequence));
  }

  /** Opens a stream of the group's events. Close it after use. */
  public EventStream events(EventQuery query) {
    return new EventStream(session.read(query.subscription()));
  }

  /** Returns the way to run graphs of jobs. */
  public Graphs graphs() {
    return new Graphs(this);
  }

  /** Returns the way to send raw actions and signed ops. */
  public Ops ops() {
    return ops;
  }

  /** Closes this connection's workers, waits as {@link #flush} does, and disconnects. */
  @Override
  public void close() {
    try {
      workers.forEach(Worker::requestStop);
      workers.forEach(Worker::close);
      if (!Thread.currentThread().isInterrupted()) flush();
    } finally {
      watch.close();
      session.close();
    }
  }

  Session session() {
    return session;
  }

  Set<Worker> workers() {
    return workers;
  }

  private static void throwUnlessNotRetryable(BulkReport report) {
    for (RefusedException refusal : report.firstRefused().values()) {
      if (refusal.reason() != Reason.JOB_NOT_RETRYABLE) throw refusal;
    }
  }

  /** The options of a connection. */
  public static final class Builder {
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(2);

    private final String url;
    private final SigningKey key;
    private final String groupId;
    private Map<String, Object> kafkaProperties = Map.of();
    private String topicPrefix = Topics.DEFAULT_PREFIX;
    private @Nullable String queryUrl;
    private @Nullable String registryUrl;
    private @Nullable SSLContext sslContext;
    private Clock clock = Clock.systemUTC();
    private Duration timeout = Duration.ofSeconds(60);
    private @Nullable Duration connectTimeout;
    private boolean earlyAnswers = true;

    private Builder(String url, SigningKey key, String groupId) {
      if (!GroupIds.isValid(groupId)) {
        throw new IllegalArgumentException(
            Text.quoted(groupId)
                + " is not a group id of 32 hex digits; GroupIds.of gives the id for a name");
      }
      this.url = url.strip();
      this.key = key;
      this.groupId = groupId;
    }

    /**
     * Sets properties of the Kafka clients, such as those for TLS and SASL. A {@code
     * value.serializer} is handed each {@link SignedOp} message.
     */
    public Builder kafkaProperties(Map<String, ?> properties) {
      kafkaProperties = Map.copyOf(properties);
      return this;
    }

    /** Sets the service's topic prefix, for a Kafka URL. The default is {@code muster}. */
    public Builder topicPrefix(String prefix) {
      topicPrefix = prefix;
      return this;
    }

    /** Sets where queries go when the URL is a Kafka one. */
    public Builder queryUrl(@Nullable String url) {
      queryUrl = url;
      return this;
    }

    /** Frames the ops that go straight to Kafka for this Apicurio registry. */
    public Builder registryUrl(@Nullable String url) {
      registryUrl = url;
      return this;
    }

    /** Sets what HTTPS trusts. The default is the JVM's trust store. */
    public Builder sslContext(SSLContext context) {
      sslContext = context;
      return this;
    }

    /** Sets this machine's clock, which matters only until the group's time is heard. */
    public Builder clock(Clock clock) {
      this.clock = clock;
      return this;
    }

    /** Sets how long an action or a query is retried through an outage. The default is 60 s. */
    public Builder timeout(Duration timeout) {
      this.timeout = checked(timeout);
      return this;
    }

    /**
     * Sets how long a service that has never answered is retried. The default is 2 s, or the
     * timeout if that is shorter.
     */
    public Builder connectTimeout(Duration timeout) {
      connectTimeout = checked(timeout);
      return this;
    }

    /**
     * Sets whether, over HTTP, receipts, grants and results come as soon as the service has decided
     * them, which is the default. They are as final as those that wait for Kafka's commit. Turn it
     * off if the program reads the topics right after an answer, and must find it there.
     */
    public Builder earlyAnswers(boolean on) {
      earlyAnswers = on;
      return this;
    }

    /**
     * Makes the connection.
     *
     * @throws IllegalArgumentException if a URL is malformed
     */
    public Muster connect() {
      return new Muster(new Session(options(), null));
    }

    ConnectOptions options() {
      return new ConnectOptions(
          url,
          key,
          groupId,
          kafkaProperties,
          new Topics(topicPrefix),
          queryUrl,
          registryUrl,
          sslContext,
          clock,
          timeout,
          Objects.requireNonNullElse(
              connectTimeout, Collections.min(List.of(timeout, CONNECT_TIMEOUT))),
          earlyAnswers);
    }

    private static Duration checked(Duration timeout) {
      if (timeout.isNegative() || timeout.toDays() > 3_650) {
        throw new IllegalArgumentException("a timeout is from 0 to 10 years, not " + timeout);
      }
      return timeout;
    }
  }
}
