package io.muster.rules.internal.listing;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.ops.internal.text.Amounts;
import io.muster.ops.internal.text.Keywords;
import io.muster.ops.internal.text.Moments;
import io.muster.proto.Job;
import io.muster.rules.internal.step.Patterns;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** The jobs that a query's parameters ask for. */
public final class JobSelection {
  private static final List<String> STATES =
      List.of(
          "any",
          "pending",
          "ready",
          "delayed",
          "claimed",
          "completed",
          "failed",
          "cancelled",
          "skipped",
          "cached");

  private final Set<Phase> phases = EnumSet.noneOf(Phase.class);
  private final Predicate<String> kinds;
  private final String key;
  private final String idPrefix;
  private final long sinceMs;
  private final String error;
  private final String cause;
  private final boolean onlyKeyHolders;
  private final JobOrder order;

  private JobSelection(UnaryOperator<String> parameters, String defaultState) {
    String states = parameters.apply("state");
    for (String word : (states.isEmpty() ? defaultState : states).split(",", -1)) {
      phases.addAll(phases(word));
    }
    this.kinds = Patterns.filter(parameters.apply("kind"));
    this.key = parameters.apply("key");
    this.idPrefix = parameters.apply("prefix");
    this.error = parameters.apply("error").toLowerCase(Locale.ROOT);
    this.cause = parameters.apply("cause");
    String holdsKey = parameters.apply("holds_key");
    if (!holdsKey.matches("|true")) {
      throw new IllegalArgumentException(
          "holds_key must be true or left out, not " + quoted(holdsKey));
    }
    this.onlyKeyHolders = !holdsKey.isEmpty();
    String since = parameters.apply("since_ms");
    this.sinceMs = since.isEmpty() ? 0 : epochMs(since);
    if (!cause.isEmpty() && !ErrorCause.isId(cause)) {
      throw new IllegalArgumentException(
          quoted(cause) + " is not a cause; give one of the ids that failures are grouped under");
    }
    this.order = order(parameters.apply("order"), since.isEmpty() ? JobOrder.ID : JobOrder.OLDEST);
  }

  /**
   * Reads a listing's parameters, of which an empty one counts as left out.
   *
   * @throws IllegalArgumentException with words for the user
   */
  public static JobSelection ofJobs(UnaryOperator<String> parameters) {
    return new JobSelection(parameters, "any");
  }

  /** The same, but with no state it asks for the Failed jobs. */
  public static JobSelection ofFailures(UnaryOperator<String> parameters) {
    return new JobSelection(parameters, "failed");
  }

  public Set<Phase> phases() {
    return phases;
  }

  public String idPrefix() {
    return idPrefix;
  }

  public long sinceMs() {
    return sinceMs;
  }

  public boolean asksForACause() {
    return !cause.isEmpty();
  }

  public JobOrder order() {
    return order;
  }

  /** Give it a job as its reader sees it, or a match could tell of a hidden part of the error. */
  public boolean wants(Job job) {
    return phases.contains(Phase.of(job))
        && job.getCreatedAtMs() >= sinceMs
        && job.getJobId().startsWith(idPrefix)
        && kinds.test(job.getKind())
        && wantsKey(job.getKey())
        && (!onlyKeyHolders || job.getHoldsKey())
        && (error.isEmpty() || job.getError().toLowerCase(Locale.ROOT).contains(error))
        && (cause.isEmpty()
            || (ErrorCause.appliesTo(job) && ErrorCause.of(job).id().equals(cause)));
  }

  /** A key may hold a star, so only the patterns that a limit takes count as patterns. */
  private boolean wantsKey(String actual) {
    if (key.isEmpty() || key.equals(actual)) return true;
    boolean pattern = key.equals("*") || key.endsWith(".*");
    return pattern && !actual.isEmpty() && actual.startsWith(Patterns.stem(key));
  }

  private static long epochMs(String since) {
    try {
      return Amounts.wholeNumber(since)
          .filter(ms -> ms >= 0)
          .orElseGet(() -> Moments.parse(since).toEpochMilli());
    } catch (IllegalArgumentException | ArithmeticException e) {
      throw new IllegalArgumentException(
          "since_ms must be a whole number, or a time such as 2030-01-31T09:00Z, not "
              + quoted(since),
          e);
    }
  }

  private static Set<Phase> phases(String word) {
    String state = Keywords.find(word, STATES).orElse(null);
    if (state == null) {
      throw new IllegalArgumentException(
          "state must be one of " + String.join(", ", STATES) + ", not " + quoted(word));
    }
    if (state.equals("any")) return Phase.all();
    if (state.equals("pending")) return EnumSet.of(Phase.READY, Phase.DELAYED, Phase.HELD);
    return EnumSet.of(Phase.valueOf(state.toUpperCase(Locale.ROOT)));
  }

  private static JobOrder order(String word, JobOrder fallback) {
    if (word.isEmpty()) return fallback;
    return Stream.of(JobOrder.values())
        .filter(order -> order.name().equalsIgnoreCase(word.strip()))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "order must be one of id, oldest, newest, not " + quoted(word)));
  }
}
