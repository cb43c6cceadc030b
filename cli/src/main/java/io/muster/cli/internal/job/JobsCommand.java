package io.muster.cli.internal.job;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.client.JobFilter;
import io.muster.client.Muster;
import io.muster.client.Queries;
import io.muster.proto.Job;
import io.muster.rules.internal.listing.KindTally;
import io.muster.rules.internal.listing.Phase;
import io.muster.rules.internal.step.Patterns;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "jobs",
    description = "List jobs.",
    footer = {
      "muster jobs --newest --limit 20",
      "muster jobs --state failed --kind report --since 2h --error 'timed out'",
      "muster jobs --causes",
      "muster jobs --counts"
    })
public final class JobsCommand implements Subcommand {
  @Mixin FilterOptions options = new FilterOptions();

  @Option(names = "--newest", description = "The latest first, and not by id.")
  boolean newest;

  @Option(
      names = "--for",
      paramLabel = "DID",
      description = "Only pending jobs of --kind that the routes let this key claim.")
  @Nullable String node;

  @Option(names = "--overdue", description = "Only claimed jobs whose lease has run out.")
  boolean overdue;

  @Option(names = "--limit", paramLabel = "N", description = "Stop after this many.")
  long limit = Long.MAX_VALUE;

  @Option(names = "--counts", description = "Print how many jobs of each kind are in each state.")
  boolean counts;

  @Option(names = "--causes", description = "Group the failed jobs by cause, commonest first.")
  boolean causes;

  @Option(
      names = "--queues",
      description =
          "Print each kind's ready jobs, their longest wait, and whether a worker serves them.")
  boolean queues;

  @Override
  public void run(Invocation invocation) {
    // Here an empty kind has always meant any.
    if ("".equals(options.kind)) options.kind = null;
    check();
    JobTables tables = new JobTables(invocation.out());
    try (Muster muster = invocation.connect()) {
      Queries queries = muster.queries();
      JobFilter filter = options.filter(muster::now);
      if (queues) {
        tables.queues(
            queries.queues().filter(row -> isWantedKind(row.getKind())).limit(limit),
            muster.now().toEpochMilli());
      } else if (causes) {
        tables.causes(queries.failures(filter).stream().limit(limit).toList());
      } else if (counts && options.goesBeyondKindAndState()) {
        KindTally tally = new KindTally();
        jobs(invocation, queries, filter).forEachOrdered(tally::add);
        tables.counts(tally.rows().stream());
      } else if (counts) {
        tables.counts(queries.kinds().filter(row -> isWantedKind(row.getKind())));
      } else {
        tables.jobs(jobs(invocation, queries, newest ? filter.newestFirst() : filter).limit(limit));
      }
    }
  }

  private void check() {
    options.check();
    if (limit < 0) throw CommandException.badInput("--limit must be 0 or more");
    if (node != null && options.kind == null)
      throw CommandException.badInput("--for needs --kind too");
    if (Stream.of(counts, causes, queues).filter(given -> given).count() > 1) {
      throw CommandException.badInput("give only one of --counts, --causes and --queues");
    }
    if ((causes || queues) && (overdue || node != null || newest)) {
      throw CommandException.badInput(
          "--causes and --queues list no jobs; leave out --overdue, --for and --newest");
    }
    if (queues && (options.state != null || options.goesBeyondKindAndState())) {
      throw CommandException.badInput("--queues takes no filter but --kind");
    }
  }

  /** The overdue jobs and those for a node have listings of their own, which take no filter. */
  private Stream<Job> jobs(Invocation invocation, Queries queries, JobFilter filter) {
    boolean narrowed = newest || options.goesBeyondKindAndState();
    if (overdue) {
      Stream<Job> late = queries.overdue().filter(job -> isWantedKind(job.getKind()));
      if (!narrowed) return late.filter(options::hasWantedState);
      Set<String> ids = late.map(Job::getJobId).collect(Collectors.toSet());
      JobFilter claimed = options.state == null ? filter.state(Job.State.CLAIMED) : filter;
      return queries.jobs(claimed).filter(job -> ids.contains(job.getJobId()));
    }
    if (node == null) return queries.jobs(filter);
    String did = invocation.did(node);
    if (!narrowed)
      return queries
          .pending(Objects.requireNonNull(options.kind), did)
          .filter(options::hasWantedState);
    Map<String, Boolean> admitted = new HashMap<>();
    return queries
        .jobs(options.state == null ? filter.ready() : filter)
        .filter(job -> Phase.of(job) == Phase.READY)
        .filter(
            job ->
                admitted.computeIfAbsent(
                    job.getKind(), kind -> queries.pending(kind, did).findAny().isPresent()));
  }

  private boolean isWantedKind(String candidate) {
    return options.kind == null || Patterns.filter(options.kind).test(candidate);
  }
}
