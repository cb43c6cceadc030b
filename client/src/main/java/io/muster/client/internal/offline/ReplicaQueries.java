package io.muster.client.internal.offline;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.MessageLite;
import com.google.protobuf.Parser;
import io.muster.client.MusterException;
import io.muster.client.RequestException;
import io.muster.client.internal.QuerySource;
import io.muster.ops.internal.text.Text;
import io.muster.proto.GroupRow;
import io.muster.proto.GroupRowPage;
import io.muster.proto.Job;
import io.muster.proto.JobExplanation;
import io.muster.proto.JobPage;
import io.muster.rules.internal.GroupView;
import io.muster.rules.internal.StoredState;
import io.muster.rules.internal.paging.Pager;
import io.muster.rules.internal.step.Patterns;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/** Answers queries from a replica, as of its latest entry. */
public final class ReplicaQueries implements QuerySource {
  private static final int PAGE = 1_000;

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
    List<Job> jobs = new ArrayList<>();
    store.forEach(
        Table.JOBS.key(StoredState.prefix(groupId), Tuple.EMPTY),
        value ->
            Optional.of(Table.JOBS.decode(value).getJob()).filter(wanted).ifPresent(jobs::add));
    jobs.sort(Comparator.comparing(Job::getJobId, Text.UTF8_ORDER));
    return jobs;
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
      case "/jobs" -> Optional.of(roster(store, query.apply("state"), kinds));
      case "/pending" -> Optional.of(view.listings().pending(kinds, query.apply("node"), pager));
      case "/overdue" -> Optional.of(view.listings().overdue(nowMs, pager));
      case "/buffered" -> Optional.of(view.listings().buffered(pager));
      case "/kinds" -> Optional.of(view.listings().kinds(pager));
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

  private JobPage roster(Overlay store, String state, String kinds) {
    Predicate<String> isOfKind = Patterns.filter(kinds);
    Predicate<Job> wanted =
        job ->
            (state.isEmpty() || job.getState().name().equals(state))
                && isOfKind.test(job.getKind());
    return JobPage.newBuilder().addAllJobs(jobs(store, copy.groupId(), wanted)).build();
  }
}
