package io.muster.client;

import com.google.protobuf.Parser;
import io.muster.client.internal.QuerySource;
import io.muster.proto.Artifact;
import io.muster.proto.BufferedOp;
import io.muster.proto.BufferedOpPage;
import io.muster.proto.CacheEntry;
import io.muster.proto.DerivationPage;
import io.muster.proto.FailureCause;
import io.muster.proto.FailureCausePage;
import io.muster.proto.Graph;
import io.muster.proto.GraphPage;
import io.muster.proto.GroupRow;
import io.muster.proto.GroupRowPage;
import io.muster.proto.GroupState;
import io.muster.proto.Job;
import io.muster.proto.JobExplanation;
import io.muster.proto.JobLog;
import io.muster.proto.JobPage;
import io.muster.proto.KindCounts;
import io.muster.proto.KindCountsPage;
import io.muster.proto.KindQueue;
import io.muster.proto.KindQueuePage;
import io.muster.proto.Reason;
import io.muster.proto.RecordedDerivation;
import io.muster.proto.SignedCheckpoint;
import io.muster.proto.TaskPage;
import io.muster.proto.TaskRow;
import io.muster.proto.WorkerHealth;
import io.muster.proto.WorkerHealthPage;
import io.muster.rules.internal.listing.CauseTally;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * Reads a group over HTTP. Each answer holds only what the key may see, and includes every change
 * that this connection has been told of. A stream fetches its pages as it is consumed.
 */
public final class Queries {
  private static final int FIRST_PAGE = 100;
  private static final String LARGEST_PAGE = "1000";
  private static final String NO_SUCH_ROUTE = "NO_SUCH_ROUTE";

  private final QuerySource source;

  Queries(QuerySource source) {
    this.source = source;
  }

  /** Returns the group with its state hash, heads and position in the log. */
  public GroupState state() {
    return get(GroupState.parser(), "");
  }

  /** Returns a job with its payload and result. */
  public Optional<Job> job(String jobId) {
    return find(Job.parser(), "/job", "id", jobId);
  }

  /** Returns a sentence on why a job is where it is. */
  public Optional<String> why(String jobId) {
    return find(JobExplanation.parser(), "/job/why", "id", jobId).map(JobExplanation::getText);
  }

  /** Returns what is kept of the output of a job's attempts. */
  public Optional<JobLog> log(String jobId) {
    return log(jobId, "");
  }

  /** Returns what has been added to a job's log since the reply that had this cursor. */
  public Optional<JobLog> log(String jobId, String cursor) {
    return find(JobLog.parser(), "/job/log", "id", jobId, "cursor", cursor);
  }

  /** Returns every job. Listings leave out payloads and results. */
  public Stream<Job> jobs() {
    return jobs(Job.State.STATE_UNSPECIFIED, "");
  }

  /**
   * Returns the jobs in a state, of a kind or a prefix such as {@code gpu.*}. {@code
   * STATE_UNSPECIFIED} and "" match any.
   */
  public Stream<Job> jobs(Job.State state, String kind) {
    String name = state == Job.State.STATE_UNSPECIFIED ? "" : state.name();
    return jobPages("/jobs", "state", name, "kind", kind);
  }

  /** Returns the jobs that a filter chooses: by id, unless the filter gives another order. */
  public Stream<Job> jobs(JobFilter filter) {
    return pagesOf(filter, FIRST_PAGE).flatMap(page -> page.getJobsList().stream());
  }

  /**
   * Groups the jobs that a filter chooses by cause, commonest first. They are the Failed ones
   * unless the filter has states. It reads them all. Beyond 1,000 causes, a row with no id counts
   * the rest.
   */
  public List<FailureCause> failures(JobFilter filter) {
    CauseTally tally = new CauseTally();
    String[] query = QuerySource.plus(filter.unordered().query(), "limit", LARGEST_PAGE);
    pages(FailureCausePage.parser(), FailureCausePage::getNextPageToken, "/failures", query)
        .forEachOrdered(page -> page.getCausesList().forEach(tally::add));
    return tally.rows();
  }

  /** Returns the kinds that have ready jobs, with how long those have waited. */
  public Stream<KindQueue> queues() {
    return pages(KindQueuePage.parser(), KindQueuePage::getNextPageToken, "/queues")
        .flatMap(page -> page.getQueuesList().stream());
  }

  /** Returns the Pending jobs of a kind that the routes admit for the key {@code nodeDid}. */
  public Stream<Job> pending(String kind, String nodeDid) {
    return jobPages("/pending", "kind", kind, "node", nodeDid);
  }

  /** Returns the Claimed jobs whose lease has run out. */
  public Stream<Job> overdue() {
    return jobPages("/overdue");
  }

  /** Returns the ops that wait for parents, with the parents that are missing. */
  public Stream<BufferedOp> buffered() {
    return pages(BufferedOpPage.parser(), BufferedOpPage::getNextPageToken, "/buffered")
        .flatMap(page -> page.getOpsList().stream());
  }

  /** Returns how many jobs of each kind and context are in each state. */
  public Stream<KindCounts> kinds() {
    return pages(KindCountsPage.parser(), KindCountsPage::getNextPageToken, "/kinds")
        .flatMap(page -> page.getKindsList().stream());
  }

  /** Returns the workers with their health. */
  public Stream<WorkerHealth> workers() {
    return pages(WorkerHealthPage.parser(), WorkerHealthPage::getNextPageToken, "/workers")
        .flatMap(page -> page.getWorkersList().stream());
  }

  /**
   * Returns the rows of group state whose names start so: {@code member/}, {@code context/}, {@code
   * in/}, {@code delegation/}, {@code route/}, {@code limit/}, {@code schedule/}, {@code key/}, or
   * "" for all.
   */
  public Stream<GroupRow> rows(String namePrefix) {
    return pages(
            GroupRowPage.parser(), GroupRowPage::getNextPageToken, "/rows", "prefix", namePrefix)
        .flatMap(page -> page.getRowsList().stream());
  }

  /** Returns the runs of task graphs. */
  public Stream<Graph> graphs() {
    return pages(GraphPage.parser(), GraphPage::getNextPageToken, "/graphs")
        .flatMap(page -> page.getGraphsList().stream());
  }

  /** Returns one run of a task graph. */
  public Optional<Graph> graph(String graphId) {
    return find(Graph.parser(), "/graph", "id", graphId);
  }

  /** Returns a graph's tasks, by depth and then name. */
  public Stream<TaskRow> tasks(String graphId) {
    return taskPages("/graph/tasks", "id", graphId);
  }

  /** Returns the tasks that a task comes directly after, with their results. */
  public Stream<TaskRow> parents(String jobId) {
    return taskPages("/graph/parents", "job", jobId);
  }

  /** Returns an artifact. */
  public Optional<Artifact> artifact(String artifactId) {
    return find(Artifact.parser(), "/artifact", "id", artifactId);
  }

  /** Returns the result that a job of that kind and context recorded under a cache key. */
  public Optional<CacheEntry> cacheEntry(String kind, String context, String cacheKey) {
    return find(CacheEntry.parser(), "/cache", "kind", kind, "context", context, "key", cacheKey);
  }

  /** Returns what the group's coordinators have recorded, oldest first. */
  public Stream<RecordedDerivation> derivations() {
    return derivations("", 0);
  }

  /** Returns the derivations of a name, or of any if it is "", that come after an audit entry. */
  public Stream<RecordedDerivation> derivations(String name, long afterSequence) {
    if (afterSequence < 0) throw new IllegalArgumentException("a sequence is not negative");
    String[] query = {"name", name, "after", Long.toString(afterSequence)};
    return pages(DerivationPage.parser(), DerivationPage::getNextPageToken, "/derivations", query)
        .flatMap(page -> page.getDerivationsList().stream());
  }

  /** Returns where the audit chain stands, signed by the service. */
  public SignedCheckpoint checkpoint() {
    return get(SignedCheckpoint.parser(), "/checkpoint");
  }

  /** Most readers want a few rows, and those who want more than the first page want many. */
  Stream<JobPage> pagesOf(JobFilter filter, int firstLimit) {
    JobPage first;
    try {
      first =
          get(
              JobPage.parser(),
              "/jobs",
              QuerySource.plus(filter.query(), "limit", "" + firstLimit));
    } catch (RequestException e) {
      if (!String.valueOf(e.getMessage()).contains("is not a parameter here")) throw e;
      throw new RequestException(
          e.status(),
          e.code(),
          "the service runs an older release, which lists jobs only by id, for one state and kind; upgrade it");
    }
    String[] query = QuerySource.plus(filter.query(), "limit", LARGEST_PAGE);
    return pagesFrom(first, JobPage.parser(), JobPage::getNextPageToken, "/jobs", query);
  }

  private Stream<Job> jobPages(String path, String... query) {
    return pages(JobPage.parser(), JobPage::getNextPageToken, path, query)
        .flatMap(page -> page.getJobsList().stream());
  }

  private Stream<TaskRow> taskPages(String path, String... query) {
    return pages(TaskPage.parser(), TaskPage::getNextPageToken, path, query)
        .flatMap(page -> page.getTasksList().stream());
  }

  private <P> Stream<P> pages(
      Parser<P> parser, Function<P, String> nextToken, String path, String... query) {
    return pagesFrom(get(parser, path, query), parser, nextToken, path, query);
  }

  private <P> Stream<P> pagesFrom(
      P first, Parser<P> parser, Function<P, String> nextToken, String path, String... query) {
    UnaryOperator<Optional<P>> following =
        page ->
            page.map(nextToken)
                .filter(token -> !token.isEmpty())
                .map(token -> get(parser, path, QuerySource.plus(query, "page_token", token)));
    return Stream.iterate(Optional.of(first), Optional::isPresent, following)
        .map(Optional::orElseThrow);
  }

  private <M> Optional<M> find(Parser<M> parser, String path, String... query) {
    try {
      return Optional.of(get(parser, path, query));
    } catch (RequestException e) {
      boolean groupExists = !e.code().isEmpty() && !e.code().equals(Reason.UNKNOWN_GROUP.name());
      if (e.status() == 404 && groupExists && !e.code().equals(NO_SUCH_ROUTE))
        return Optional.empty();
      throw e;
    }
  }

  private <M> M get(Parser<M> parser, String path, String... query) {
    try {
      return source.get(parser, path, query);
    } catch (RequestException e) {
      if (!e.code().equals(NO_SUCH_ROUTE)) throw e;
      throw new RequestException(
          e.status(),
          e.code(),
          "the service does not answer " + path + "; check the URL, and upgrade all its instances");
    }
  }
}
