package io.muster.client.internal.offline;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.MessageLite;
import com.google.protobuf.Parser;
import io.muster.client.MusterException;
import io.muster.client.RequestException;
import io.muster.client.internal.QuerySource;
import io.muster.ops.internal.text.Text;
import io.muster.proto.FailureCausePage;
import io.muster.proto.GroupRow;
import io.muster.proto.GroupRowPage;
import io.muster.proto.Job;
import io.muster.proto.JobExplanation;
import io.muster.proto.JobPage;
import io.muster.proto.KindCountsPage;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.listing.CauseTally;
import io.muster.rules.internal.listing.ErrorCause;
import io.muster.rules.internal.listing.JobOrder;
import io.muster.rules.internal.listing.JobSelection;
import io.muster.rules.internal.listing.KindTally;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/** Answers queries from a replica, as of its latest entry. */
public final class ReplicaQueries implements QuerySource {
  private static final int PAGE = 1_000;

  private static final Comparator<Ordered> BY_ID =
      Comparator.comparing(it -> it.job().getJobId(), Text.UTF8_ORDER);
  private static final Comparator<Ordered> BY_AGE =
      Comparator.<Ordered>comparingLong(it -> it.job().getCreatedAtMs())
          .thenComparingLong(Ordered::order)
          .thenComparing(BY_ID);

  /** A job with its order of scheduling, and without the payload that its record may hold. */
  private record Ordered(Job job, long order) {}

  private final LocalCopy copy;

  public ReplicaQueries(LocalCopy copy) {
    this.copy = copy;
  }

  @Override
  public <M> M get(Parser<M> parser, String path, String... query) {
    Map<String, String> named = new HashMap<>();
    for (int i = 0; i < query.length; i += 2) named.put(query[i], query[i + 1]);
    MessageLite answer =
        copy.read(store -> answer(store, path, name -> named.getOrDefault(name, "")))
            .orElseThrow(() -> new RequestException(404, "NOT_FOUND", "the replica has none"));
    try {
      return parser.parseFrom(answer.toByteString());
    } catch (InvalidProtocolBufferException e) {
      throw new IllegalStateException(path + " was answered with another type", e);
    }
  }

  /** Returns the roster in the order of the job ids. */
  static List<Job> jobs(Overlay store, String groupId, Predicate<Job> wanted) {
    return jobs(store, groupId, wanted, JobOrder.ID);
  }

  private Optional<? extends MessageLite> answer(
      Overlay store, String path, UnaryOperator<String> query) {
    GroupView view = new GroupView(store, copy.groupId());
    // The replica knows nothing of the time since, in which a lease may have been renewed.
    long nowMs = view.checkpoint().getLogTimeMs();
    String id = query.apply("id");
    String kind = query.apply("kind");
    String kinds = kind.isEmpty() ? "*" : kind;
    String page = query.apply("page_token");
    Pager pager = new Pager(page, PAGE);
    return switch (path) {
      case "" -> view.state(nowMs);
      case "/job" -> view.job(id);
      case "/job/why" ->
          view.explain(id, nowMs).map(text -> JobExplanation.newBuilder().setText(text).build());
      case "/jobs" -> Optional.of(roster(store, query));
      case "/failures" -> Optional.of(failures(store, query));
      case "/pending" -> Optional.of(view.listings().pending(kinds, query.apply("node"), pager));
      case "/overdue" -> Optional.of(view.listings().overdue(nowMs, pager));
      case "/buffered" -> Optional.of(view.listings().buffered(pager));
      case "/kinds" -> Optional.of(kinds(store));
      case "/rows" -> Optional.of(rows(view, query.apply("prefix"), page));
      case "/graphs" -> Optional.of(view.listings().graphs(pager));
      case "/graph" -> view.graph(id);
      case "/graph/tasks" -> Optional.of(view.listings().tasks(id, pager));
      case "/graph/parents" -> Optional.of(view.listings().parents(query.apply("job"), pager));
      case "/artifact" -> view.artifact(id);
      case "/cache" -> view.cacheEntry(kind, query.apply("context"), query.apply("key"));
      default -> throw new MusterException("only the service can answer that; ask while online");
    };
  }

  /**
   * The group table dates the Group row by the latest change to any row, and the store does not.
   */
  static GroupRow asPublished(GroupView view, GroupRow row) {
    if (!row.hasGroup()) return row;
    return row.toBuilder().setSequence(view.head().orElseThrow().getGroupSequence()).build();
  }

  private static GroupRowPage rows(GroupView view, String prefix, String token) {
    GroupRowPage page = view.rows(prefix, token, PAGE);
    List<GroupRow> rows = page.getRowsList().stream().map(row -> asPublished(view, row)).toList();
    return page.toBuilder().clearRows().addAllRows(rows).build();
  }

  private JobPage roster(Overlay store, UnaryOperator<String> query) {
    JobSelection selection = selection(() -> JobSelection.ofJobs(query));
    return JobPage.newBuilder()
        .addAllJobs(jobs(store, copy.groupId(), selection::wants, selection.order()))
        .build();
  }

  private FailureCausePage failures(Overlay store, UnaryOperator<String> query) {
    JobSelection selection = selection(() -> JobSelection.ofFailures(query));
    CauseTally tally = new CauseTally();
    for (Job job : jobs(store, copy.groupId(), selection::wants, JobOrder.NEWEST)) {
      if (ErrorCause.appliesTo(job)) tally.add(ErrorCause.of(job), job, 1);
    }
    return FailureCausePage.newBuilder().addAllCauses(tally.rows()).build();
  }

  /** A replica has no index, which is what tells the service its ready jobs from its delayed. */
  private KindCountsPage kinds(Overlay store) {
    KindTally tally = new KindTally();
    forEachJob(store, copy.groupId(), record -> tally.add(record.getJob()));
    return KindCountsPage.newBuilder().addAllKinds(tally.rows()).build();
  }

  private static JobSelection selection(Supplier<JobSelection> reading) {
    try {
      return reading.get();
    } catch (IllegalArgumentException e) {
      throw new RequestException(400, "BAD_REQUEST", String.valueOf(e.getMessage()));
    }
  }

  private static List<Job> jobs(
      Overlay store, String groupId, Predicate<Job> wanted, JobOrder order) {
    List<Ordered> jobs = new ArrayList<>();
    forEachJob(
        store,
        groupId,
        record -> {
          if (wanted.test(record.getJob()))
            jobs.add(new Ordered(record.getJob(), record.getOrder()));
        });
    jobs.sort(
        switch (order) {
          case ID -> BY_ID;
          case OLDEST -> BY_AGE;
          case NEWEST -> BY_AGE.reversed();
        });
    return jobs.stream().map(Ordered::job).toList();
  }

  private static void forEachJob(Overlay store, String groupId, Consumer<JobRecord> visitor) {
    store.forEach(
        Table.JOBS.key(StoredState.prefix(groupId), Tuple.EMPTY),
        value -> visitor.accept(Table.JOBS.decode(value)));
  }
}
