package io.muster.cli.internal.job;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;

import io.muster.cli.internal.output.Output;
import io.muster.client.JobFilter;
import io.muster.client.Muster;
import io.muster.client.MusterException;
import io.muster.client.Queries;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Job;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;

/**
 * The jobs that were submitted again, as they stand now.
 *
 * @param unseen what is said in place of the state of one that was not found
 */
record ExistingJobs(List<String> ids, Map<String, Job> found, String unseen) {
  private static final int FEW = 5;

  /** About so many rows of a listing cost as much as asking for one job. */
  private static final long ROWS_PER_LOOKUP = 20;

  static ExistingJobs lookUp(List<String> ids, Muster muster) {
    try {
      return new ExistingJobs(ids, find(ids, muster.queries()), "hidden from this key");
    } catch (MusterException cannotQuery) {
      return new ExistingJobs(ids, Map.of(), "state unknown");
    }
  }

  /** Returns {@code cancelled}, or {@code 3 cancelled, 2 pending}. */
  String states() {
    Map<String, Long> counts =
        ids.stream().collect(groupingBy(this::state, TreeMap::new, counting()));
    if (counts.size() == 1) return counts.keySet().iterator().next();
    return counts.entrySet().stream()
        .map(it -> it.getValue() + " " + it.getKey())
        .collect(joining(", "));
  }

  /** Returns how to run those that failed or were cancelled, if any were. */
  Optional<String> howToRun() {
    List<Job> stopped =
        found.values().stream()
            .filter(
                job -> job.getState() == Job.State.CANCELLED || job.getState() == Job.State.FAILED)
            .toList();
    if (stopped.isEmpty()) return Optional.empty();
    List<String> stoppedIds = distinct(stopped, Job::getJobId);
    String states = String.join(",", distinct(stopped, job -> Output.word(job.getState())));
    String start =
        "to run "
            + (ids.size() == 1
                ? "it"
                : "the " + stopped.size() + " " + states.replace(",", " or "));
    if (stopped.size() <= FEW) {
      String dashes = stoppedIds.stream().anyMatch(id -> id.startsWith("-")) ? "-- " : "";
      return Optional.of(
          start
              + ": muster retry "
              + dashes
              + stoppedIds.stream().map(ExistingJobs::shellWord).collect(joining(" ")));
    }
    return Optional.of(
        "%s (--dry-run shows whether others match too): muster retry --state %s%s%s%s"
            .formatted(
                start,
                states,
                option("--kind", shared(distinct(stopped, Job::getKind))),
                option("--key", shared(distinct(stopped, Job::getKey))),
                option("--id-prefix", commonStart(stoppedIds))));
  }

  private String state(String id) {
    Job job = found.get(id);
    return job == null ? unseen : Output.word(job.getState());
  }

  /** A listing is quickest, unless many other jobs lie between these. Then it is given up. */
  private static Map<String, Job> find(List<String> ids, Queries queries) {
    NavigableSet<String> wanted = new TreeSet<>(Text.UTF8_ORDER);
    wanted.addAll(ids);
    Map<String, Job> found = new HashMap<>();
    if (wanted.size() > FEW) {
      String prefix = commonStart(wanted);
      long allowance = wanted.size() * ROWS_PER_LOOKUP;
      Iterator<Job> listed =
          queries
              .jobs(prefix.isEmpty() ? JobFilter.all() : JobFilter.all().idPrefix(prefix))
              .iterator();
      for (long rows = 0; rows < allowance && !wanted.isEmpty(); rows++) {
        if (!listed.hasNext()) return found;
        Job job = listed.next();
        if (wanted.contains(job.getJobId())) found.put(job.getJobId(), job);
        wanted.headSet(job.getJobId(), true).clear();
      }
    }
    for (String id : wanted) {
      queries
          .job(id)
          .ifPresent(job -> found.put(id, job.toBuilder().clearPayload().clearResult().build()));
    }
    return found;
  }

  private static String commonStart(Collection<String> texts) {
    String start = texts.iterator().next();
    for (String text : texts) {
      while (!text.startsWith(start))
        start = start.substring(0, start.offsetByCodePoints(start.length(), -1));
    }
    return start;
  }

  private static List<String> distinct(List<Job> jobs, Function<Job, String> part) {
    return jobs.stream().map(part).distinct().sorted().toList();
  }

  private static String shared(List<String> values) {
    return values.size() == 1 ? values.get(0) : "";
  }

  private static String option(String name, String value) {
    return value.isBlank() ? "" : " " + name + " " + shellWord(value);
  }

  private static String shellWord(String text) {
    return text.matches("[\\w.:/@-]+") ? text : "'" + text.replace("'", "'\\''") + "'";
  }
}
