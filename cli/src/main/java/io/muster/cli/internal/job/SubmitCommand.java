package io.muster.cli.internal.job;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.JsonElement;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.input.JsonFields;
import io.muster.cli.internal.input.OddNames;
import io.muster.cli.internal.input.RecordFile;
import io.muster.cli.internal.output.Output;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.ops.internal.text.Keywords;
import io.muster.ops.internal.text.Moments;
import io.muster.ops.internal.text.Text;
import io.muster.ops.internal.text.TextFile;
import io.muster.rules.internal.step.Bounds;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "submit",
    description = {
      "Schedule a job and print its id, or schedule every job in a JSON or CSV file.",
      "There a job has id, kind and payload, and may set the options below: priority, runAt and so on."
    },
    footer = {
      "muster submit shout --payload hello --wait",
      "muster submit report --id r-17 --priority 5 --delay 10m --attempts 3",
      "muster submit --file jobs.jsonl",
      "muster submit report --file jobs.csv --zone Europe/Berlin"
    })
public final class SubmitCommand implements Subcommand {
  private static final int MOST_WARNINGS = 10;
  private static final List<String> FIELDS =
      List.of(
          "id",
          "kind",
          "payload",
          "payloadBase64",
          "context",
          "key",
          "priority",
          "timeout",
          "attempts",
          "backoff",
          "maxBackoff",
          "delay",
          "runAt",
          "deadline",
          "unique",
          "debounce",
          "maxWait");

  @Parameters(
      paramLabel = "KIND",
      arity = "0..1",
      description = "What workers claim it by. With --file, for lines that name none.")
  @Nullable String kind;

  @Option(
      names = "--id",
      paramLabel = "ID",
      description = "The job's id. Submitting the same job under it again does nothing.")
  @Nullable String id;

  @Option(names = "--wait", description = "Wait for the job to finish, and print its result.")
  boolean waits;

  @Option(
      names = "--file",
      paramLabel = "FILE",
      description = "JSON objects, an array of them, or CSV with a header; - for standard input.")
  @Nullable Path file;

  @Option(
      names = "--ignore",
      split = ",",
      paramLabel = "NAME",
      description = "Leave out these columns or fields of the file.")
  List<String> ignored = new ArrayList<>();

  @Mixin JobOptions job = new JobOptions();

  @Option(names = "--delay", paramLabel = "TIME", description = "Run no sooner than this from now.")
  @Nullable Duration delay;

  @Option(names = "--run-at", paramLabel = "WHEN", description = "Such as 2030-01-31T09:00Z.")
  @Nullable String runAt;

  @Option(names = "--deadline", paramLabel = "WHEN", description = "Like --timeout, as a moment.")
  @Nullable String deadline;

  @Option(
      names = "--zone",
      paramLabel = "ZONE",
      description = "The time zone of the moments that give no offset.")
  @Nullable ZoneId zone;

  @Mixin NameOptions names = new NameOptions();

  /** What is odd in the jobs, each with the place where it first is. */
  private final Map<String, String> oddities = new LinkedHashMap<>();

  @Override
  public void run(Invocation invocation) {
    if (file == null && kind == null) {
      throw CommandException.badInput("name a KIND or a --file; see 'muster submit --help'");
    }
    if (file != null && id != null) {
      throw CommandException.badInput("--id names one job; with --file, put an id on each line");
    }
    if (waits && invocation.isOffline()) {
      throw CommandException.badInput("no job runs while offline; leave out --wait or --offline");
    }
    byte[] payload = job.payload(invocation);
    Output out = invocation.out();
    List<TypedJob> jobs =
        file == null
            ? List.of(typed(JsonFields.none(), payload))
            : read(invocation.open(file), payload, out);
    oddities.forEach((words, place) -> out.warn(place + words));
    if (file == null) job.hintAtUnreadInput(invocation);
    try (Muster muster = invocation.connect()) {
      TypedJob.requireRunnable(jobs, muster, invocation.isOffline());
      Submitter submitter = new Submitter(muster, out, waits, invocation.isOffline());
      if (file == null) {
        submitter.one(jobs.get(0));
      } else {
        submitter.all(jobs);
      }
    } finally {
      // A slow program before the pipe may have written by now.
      if (file == null) job.hintAtUnreadInput(invocation);
    }
  }

  private List<TypedJob> read(TextFile text, byte[] defaultPayload, Output out) {
    List<String> leftOut =
        ignored.stream().map(name -> Keywords.find(name, FIELDS).orElse(name)).toList();
    List<String> names = Stream.concat(FIELDS.stream(), leftOut.stream()).distinct().toList();
    return RecordFile.readJsonOrCsv(
        text, names, out::note, line -> typed(line.among(names).without(leftOut), defaultPayload));
  }

  private TypedJob typed(JsonFields line, byte[] defaultPayload) {
    String chosenKind = kind == null ? line.requiredText("kind") : line.text("kind").orElse(kind);
    JobRequest request = job.request(chosenKind, payload(line).orElse(defaultPayload), line);
    String chosenId = line.text("id").orElse(id);
    if (chosenId != null) request = request.id(JobOptions.name("id", chosenId));
    Duration wait = JobOptions.time(line, "delay", delay);
    if (wait != null)
      request = request.delay(JobOptions.within("--delay", wait, 0, Bounds.DURATION_MS));
    Instant start = moment("--run-at", line.filledIn("runAt").orElse(runAt));
    if (start != null) request = request.runAt(start);
    Instant end = moment("--deadline", line.filledIn("deadline").orElse(deadline));
    if (end != null) request = request.deadline(end);
    request = names.apply(request, line, wait != null || start != null);
    Duration limit = JobOptions.time(line, "timeout", job.timeout);
    Stream.concat(
            job.oddities(chosenKind, line),
            Stream.ofNullable(chosenId).flatMap(it -> OddNames.spaces("id", it).stream()))
        .filter(words -> oddities.size() < MOST_WARNINGS)
        .forEach(words -> oddities.putIfAbsent(words, line.place()));
    return new TypedJob(
        line.place(),
        chosenId,
        names.isUnique(line),
        request,
        new JobTimes(wait, start, limit, end));
  }

  private @Nullable Instant moment(String option, @Nullable String text) {
    if (text == null) return null;
    try {
      return Moments.parse(text, () -> zoneOf(text));
    } catch (IllegalArgumentException e) {
      throw CommandException.badInput(option + " " + e.getMessage());
    }
  }

  private ZoneId zoneOf(String moment) {
    if (zone != null) return zone;
    throw new IllegalArgumentException(
        Text.quoted(moment)
            + " has no offset; end it with one such as Z or +01:00, or give --zone Europe/Berlin or the like");
  }

  /** A string is the payload's text. Any other JSON value is sent as JSON. */
  private static Optional<byte[]> payload(JsonFields line) {
    Optional<byte[]> binary = line.base64("payloadBase64");
    Optional<JsonElement> value = line.value("payload");
    if (value.isEmpty()) return binary;
    if (binary.isPresent())
      throw new IllegalArgumentException("give payload or payloadBase64, not both");
    JsonElement payload = value.get();
    boolean isText = payload.isJsonPrimitive() && payload.getAsJsonPrimitive().isString();
    return Optional.of(
        (isText ? line.requiredText("payload") : payload.toString()).getBytes(UTF_8));
  }
}
