package io.muster.cli.internal.job;

import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.Output;
import io.muster.client.JobFilter;
import io.muster.ops.internal.text.Durations;
import io.muster.ops.internal.text.Keywords;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Job;
import io.muster.rules.internal.listing.ErrorCause;
import io.muster.rules.internal.listing.Phase;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The options that choose jobs, for listing them and for changing them in bulk. */
final class FilterOptions {
  private static final String STATES =
      "pending, ready, delayed, claimed, completed, failed, cancelled, skipped or cached";
  private static final Pattern OPTION = Pattern.compile("--[a-z][a-z-]*(=.*)?");

  @Option(
      names = "--state",
      paramLabel = "STATE",
      description = STATES + ". Commas separate several.")
  @Nullable String state;

  @Option(
      names = "--kind",
      paramLabel = "KIND",
      description = "Only jobs of this kind, or of a prefix such as 'gpu.*'.")
  @Nullable String kind;

  @Option(
      names = "--key",
      paramLabel = "KEY",
      description = "Only jobs submitted with this key, or a prefix such as 'eu.*'.")
  @Nullable String key;

  @Option(names = "--id-prefix", paramLabel = "TEXT", description = "Only jobs whose ids start so.")
  @Nullable String idPrefix;

  @Option(
      names = "--since",
      paramLabel = "TIME",
      description = "Only jobs created in the last 30m, say, or since 2030-01-31T09:00Z.")
  @Nullable String since;

  @Option(
      names = "--error",
      paramLabel = "TEXT",
      description = "Only jobs whose error holds this text, in upper or lower case.")
  @Nullable String error;

  @Option(
      names = "--cause",
      paramLabel = "ID",
      description = "Only jobs with this cause from 'muster jobs --causes'.")
  @Nullable String cause;

  boolean isGiven() {
    return state != null || kind != null || goesBeyondKindAndState();
  }

  boolean goesBeyondKindAndState() {
    return Stream.of(key, idPrefix, since, error, cause).anyMatch(Objects::nonNull);
  }

  /** Refuses what can be told to be wrong with no connection. */
  void check() {
    var unused = filter(() -> Instant.EPOCH);
  }

  /** An unset variable without quotes leaves its option to take the next option as its value. */
  void checkNoValueIsAnOption() {
    for (String value : Arrays.asList(kind, key, idPrefix, error)) {
      if (value == null || !OPTION.matcher(value).matches()) continue;
      throw CommandException.badInput(
          "the option before "
              + value
              + " has no value, as an unset variable would leave it; give one");
    }
  }

  /** {@code now} gives the group's time, from which {@code --since} counts back. */
  JobFilter filter(Supplier<Instant> now) {
    JobFilter filter = JobFilter.all();
    for (String word : stateWords()) {
      filter =
          switch (word) {
            case "ready" -> filter.ready();
            case "delayed" -> filter.delayed();
            default -> filter.state(Job.State.valueOf(word.toUpperCase(Locale.ROOT)));
          };
    }
    if (kind != null) filter = filter.kind(given("--kind", kind));
    if (key != null) filter = filter.key(given("--key", key));
    if (idPrefix != null) filter = filter.idPrefix(given("--id-prefix", idPrefix));
    if (since != null) filter = filter.since(moment(given("--since", since), now));
    if (error != null) filter = filter.error(given("--error", error));
    if (cause != null) filter = filter.cause(causeId(given("--cause", cause)));
    return filter;
  }

  /** For the listings that take no state. */
  boolean hasWantedState(Job job) {
    List<String> words = stateWords();
    return words.isEmpty()
        || words.contains(Output.word(job.getState()))
        || words.contains(Output.word(Phase.of(job)));
  }

  private List<String> stateWords() {
    if (state == null) return List.of();
    return Stream.of(given("--state", state).split(",", -1)).map(FilterOptions::stateWord).toList();
  }

  private static String stateWord(String typed) {
    return Keywords.find(typed, List.of(STATES.split(", | or ", -1)))
        .orElseThrow(
            () -> CommandException.badInput(Text.quoted(typed) + " is not a state; use " + STATES));
  }

  private static Instant moment(String text, Supplier<Instant> now) {
    Optional<Duration> ago = Durations.parse(text.replaceFirst("(?i)^\\s*-|\\s+ago\\s*$", ""));
    if (ago.isPresent()) return now.get().minus(ago.get());
    try {
      return Times.parseInstant(text);
    } catch (TypeConversionException e) {
      throw CommandException.badInput(
          "--since takes a length of time such as 30m, or a moment: " + e.getMessage());
    }
  }

  private static String causeId(String text) {
    if (ErrorCause.isId(text)) return text;
    throw CommandException.badInput(
        Text.quoted(text)
            + " is not a cause from 'muster jobs --causes'; to match words, use --error");
  }

  private static String given(String option, String value) {
    if (!value.isBlank()) return value;
    throw CommandException.badInput(
        option + " is empty, as an unset variable would make it; give a value, or leave it out");
  }
}
