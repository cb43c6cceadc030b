package io.muster.cli.internal.job;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.input.JsonFields;
import io.muster.cli.internal.input.OddNames;
import io.muster.cli.internal.input.Times;
import io.muster.client.JobRequest;
import io.muster.client.internal.Backoffs;
import io.muster.ops.internal.text.Text;
import io.muster.rules.internal.step.Bounds;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that describe a job, for one submission or for every run of a schedule. */
public final class JobOptions {

  @Option(names = "--payload", paramLabel = "TEXT", description = "The job's input.")
  @Nullable String payload;

  @Option(
      names = "--payload-file",
      paramLabel = "FILE",
      description = "The input, byte for byte from a file, or - for standard input.")
  @Nullable Path payloadFile;

  @Option(names = "--context", paramLabel = "NAME", description = "Place the job in a context.")
  String context = "";

  @Option(names = "--key", paramLabel = "KEY", description = "Jobs with one key share its limits.")
  String key = "";

  @Option(names = "--priority", paramLabel = "N", description = "Higher goes first. Default: 0.")
  int priority;

  @Option(names = "--timeout", paramLabel = "TIME", description = "Fail it if unfinished by then.")
  @Nullable Duration timeout;

  @Option(names = "--attempts", paramLabel = "N", description = "Tries in all. Default: 5.")
  @Nullable Integer attempts;

  @Option(
      names = "--backoff",
      paramLabel = "TIME",
      description = "The wait after the first failure, doubled after each later one. Default: 1s.")
  @Nullable Duration backoff;

  @Option(
      names = "--max-backoff",
      paramLabel = "TIME",
      description = "Its cap. Default: 1h, or --backoff if that is longer.")
  @Nullable Duration maxBackoff;

  private boolean hinted;

  public JobRequest request(String kind, Invocation invocation) {
    JobRequest job = request(kind, payload(invocation), JsonFields.none());
    oddities(kind, JsonFields.none()).forEach(invocation.out()::warn);
    hintAtUnreadInput(invocation);
    return job;
  }

  /** Says what is odd about a job's kind and key. */
  Stream<String> oddities(String kind, JsonFields line) {
    return Stream.concat(
        OddNames.ofKind(kind).stream(),
        OddNames.spaces("key", line.text("key").orElse(key)).stream());
  }

  /** Standard input is never read unasked, since in a shell's loop it holds the loop's lines. */
  void hintAtUnreadInput(Invocation invocation) {
    boolean given = payloadFile != null || (payload != null && !payload.equals("-"));
    if (given || hinted || !invocation.hasUnreadInput()) return;
    hinted = true;
    invocation
        .out()
        .warn(
            "standard input is not read, so the payload is %s; to send it, give --payload-file -"
                .formatted(payload == null ? "empty" : "\"-\""));
  }

  /** Returns a job in which the fields of a file's line win over the options. */
  JobRequest request(String kind, byte[] payloadBytes, JsonFields line) {
    if (payloadBytes.length > Bounds.CONTENT_BYTES) {
      throw CommandException.badInput(
          "the payload is over the limit of %d bytes; store it elsewhere, and send its address"
              .formatted(Bounds.CONTENT_BYTES));
    }
    JobRequest job =
        JobRequest.of(name("kind", kind), payloadBytes)
            .context(line.text("context").orElse(context))
            .key(line.text("key").orElse(key))
            .priority(line.integer("priority").orElse(priority));
    Duration limit = time(line, "timeout", timeout);
    if (limit != null) job = job.timeout(within("--timeout", limit, 1, Bounds.DURATION_MS));
    Integer tries = line.integer("attempts").orElse(attempts);
    if (tries != null) job = job.attempts(tries);
    Duration first = time(line, "backoff", backoff);
    Duration cap = time(line, "maxBackoff", maxBackoff);
    if (first == null && cap == null) return job;
    if (first != null) within("--backoff", first, 1, Integer.MAX_VALUE);
    if (cap != null) within("--max-backoff", cap, 1, Integer.MAX_VALUE);
    if (first != null && cap != null && first.compareTo(cap) > 0) {
      throw new IllegalArgumentException(
          "a back-off of %s can never take effect under a cap of %s; raise --max-backoff, or leave it out"
              .formatted(Times.duration(first.toMillis()), Times.duration(cap.toMillis())));
    }
    if (first == null) first = Backoffs.DEFAULT_FIRST;
    return job.backoff(first, cap == null ? Backoffs.capFor(first) : cap);
  }

  byte[] payload(Invocation invocation) {
    if (payloadFile == null) return Objects.requireNonNullElse(payload, "").getBytes(UTF_8);
    if (payload != null)
      throw CommandException.badInput("give --payload or --payload-file, not both");
    return invocation.readBytes(payloadFile, Bounds.CONTENT_BYTES + 1);
  }

  /** Returns an id or a kind, once it is known to be one that the rules could accept. */
  static String name(String what, String name) {
    if (name.isEmpty() || !Text.fits(name, Bounds.NAME_BYTES) || name.indexOf('\0') >= 0) {
      throw CommandException.badInput(
          "the %s %s is not usable; give it 1 to %d bytes and no NUL"
              .formatted(what, Text.quoted(name), Bounds.NAME_BYTES));
    }
    return name;
  }

  /** The SDK checks the same ranges, but spells times as Java does. */
  @CanIgnoreReturnValue
  static Duration within(String option, Duration time, long leastMs, long mostMs) {
    if (time.toMillis() >= leastMs && time.toMillis() <= mostMs) return time;
    throw new IllegalArgumentException(
        "%s must be from %s to %s, not %s"
            .formatted(
                option,
                Times.duration(leastMs),
                Times.duration(mostMs),
                Times.duration(time.toMillis())));
  }

  static @Nullable Duration time(JsonFields line, String field, @Nullable Duration option) {
    return line.filledIn(field).map(Times::parseDuration).orElse(option);
  }
}
