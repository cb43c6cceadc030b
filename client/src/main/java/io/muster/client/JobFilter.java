package io.muster.client;

import io.muster.proto.Job;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Chooses jobs to list or to change. It is immutable: each option returns a changed copy. A job
 * must meet every option, and be in any one of the states.
 *
 * <pre>{@code
 * JobFilter timeouts = JobFilter.all().kind("mail.*").state(Job.State.FAILED).error("timed out");
 * }</pre>
 *
 * <p>An empty text throws {@link IllegalArgumentException}, so that it never matches everything.
 */
public final class JobFilter {
  private static final JobFilter ALL = new JobFilter(Map.of());

  /** As the HTTP API takes them. */
  private final Map<String, String> parameters;

  private JobFilter(Map<String, String> parameters) {
    this.parameters = parameters;
  }

  /** Returns the filter that every job meets. */
  public static JobFilter all() {
    return ALL;
  }

  /** Adds a state to those that a job may be in. */
  public JobFilter state(Job.State state) {
    if (state == Job.State.STATE_UNSPECIFIED || state == Job.State.UNRECOGNIZED) {
      throw new IllegalArgumentException(
          "no job is " + state + "; leave the state out to match any");
    }
    return orState(state.name().toLowerCase(Locale.ROOT));
  }

  /** Adds to the states the Pending jobs that wait only for a worker, a limit or a pause. */
  public JobFilter ready() {
    return orState("ready");
  }

  /** Adds to the states the Pending jobs that wait for their time or for a back-off. */
  public JobFilter delayed() {
    return orState("delayed");
  }

  /** Takes the jobs of a kind, or of those under a prefix such as {@code gpu.*}. */
  public JobFilter kind(String kind) {
    return with("kind", given("kind", kind));
  }

  /**
   * Takes the jobs with a {@link JobRequest#key}, or with one under a prefix such as {@code eu.*}.
   */
  public JobFilter key(String key) {
    return with("key", given("key", key));
  }

  /** Takes the jobs whose ids start so. */
  public JobFilter idPrefix(String prefix) {
    return with("prefix", given("id prefix", prefix));
  }

  /** Takes the jobs that were created at that time or later. A listing then goes oldest first. */
  public JobFilter since(Instant time) {
    return with("since_ms", Long.toString(time.isBefore(Instant.EPOCH) ? 0 : time.toEpochMilli()));
  }

  /** Takes the jobs whose error holds this text, in upper or lower case. */
  public JobFilter error(String text) {
    return with("error", given("error text", text.isBlank() ? "" : text));
  }

  /** Takes the jobs of one of the causes that {@link Queries#failures} gives, by its id. */
  public JobFilter cause(String causeId) {
    return with("cause", given("cause", causeId));
  }

  /** Lists the latest jobs first, and not by id. It chooses no job, and bulk actions ignore it. */
  public JobFilter newestFirst() {
    return with("order", "newest");
  }

  @Override
  public String toString() {
    return "JobFilter" + parameters;
  }

  JobFilter oldestFirst() {
    return with("order", "oldest");
  }

  JobFilter unordered() {
    Map<String, String> rest = new TreeMap<>(parameters);
    rest.remove("order");
    return new JobFilter(rest);
  }

  boolean choosesAll() {
    return unordered().parameters.isEmpty();
  }

  /** Returns whether a service of the first release could list it. */
  boolean isInFirstRelease() {
    boolean oneOldState =
        states().size() <= 1 && !states().contains("ready") && !states().contains("delayed");
    return oneOldState && List.of("state", "kind", "prefix").containsAll(parameters.keySet());
  }

  List<String> states() {
    String states = parameters.get("state");
    return states == null ? List.of() : List.of(states.split(",", -1));
  }

  /** Returns names and values in turn. */
  String[] query() {
    return parameters.entrySet().stream()
        .flatMap(parameter -> Stream.of(parameter.getKey(), parameter.getValue()))
        .toArray(String[]::new);
  }

  private JobFilter orState(String word) {
    return with(
        "state",
        String.join(",", Stream.concat(states().stream(), Stream.of(word)).distinct().toList()));
  }

  private JobFilter with(String name, String value) {
    Map<String, String> changed = new TreeMap<>(parameters);
    changed.put(name, value);
    return new JobFilter(changed);
  }

  private static String given(String what, String value) {
    if (!value.isEmpty()) return value;
    throw new IllegalArgumentException(
        "the filter's " + what + " is empty; give one, or leave it out");
  }
}
