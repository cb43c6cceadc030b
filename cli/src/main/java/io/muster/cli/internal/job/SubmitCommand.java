package io.muster.cli.internal.job;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.JsonElement;
import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.input.JsonFields;
import io.muster.cli.internal.input.JsonLines;
import io.muster.cli.internal.input.Times;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.ops.internal.text.TextFile;
import io.muster.rules.internal.step.Bounds;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "submit",
    description = {
      "Schedule a job and print its id, or schedule every line of a file.",
      "A line has id, kind and payload, and may set the options below: priority, runAt and so on."
    },
    footer = {
      "muster submit shout --payload hello --wait",
      "muster submit report --id r-17 --priority 5 --delay 10m --attempts 3",
      "muster submit --file jobs.jsonl"
    })
public final class SubmitCommand implements Subcommand {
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
          "deadline");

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
      description = "JSON Lines, or - for standard input.")
  @Nullable Path file;

  @Mixin JobOptions job = new JobOptions();

  @Option(names = "--delay", paramLabel = "TIME", description = "Run no sooner than this from now.")
  @Nullable Duration delay;

  @Option(names = "--run-at", paramLabel = "WHEN", description = "Such as 2030-01-31T09:00Z.")
  @Nullable Instant runAt;

  @Option(names = "--deadline", paramLabel = "WHEN", description = "Like --timeout, as a moment.")
  @Nullable Instant deadline;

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
    List<TypedJob> jobs =
        file == null
            ? List.of(typed("", JsonFields.none(), payload))
            : read(invocation.open(file), payload);
    try (Muster muster = invocation.connect()) {
      TypedJob.requireRunnable(jobs, muster, invocation.isOffline());
      List<JobRequest> requests = jobs.stream().map(TypedJob::request).toList();
      Submitter submitter = new Submitter(muster, invocation.out(), waits);
      if (file == null) {
        submitter.one(requests.get(0));
      } else {
        submitter.all(requests);
      }
    }
  }

  private List<TypedJob> read(TextFile lines, byte[] defaultPayload) {
    return JsonLines.read(lines, line -> typed(lines.position() + ": ", line, defaultPayload));
  }

  private TypedJob typed(String place, JsonFields line, byte[] defaultPayload) {
    line.allowOnly(FIELDS);
    String chosenKind = kind == null ? line.requiredText("kind") : line.text("kind").orElse(kind);
    JobRequest request = job.request(chosenKind, payload(line).orElse(defaultPayload), line);
    String chosenId = line.text("id").orElse(id);
    if (chosenId != null) request = request.id(JobOptions.name("id", chosenId));
    Duration wait = JobOptions.time(line, "delay", delay);
    if (wait != null)
      request = request.delay(JobOptions.within("--delay", wait, 0, Bounds.DURATION_MS));
    Instant start = line.text("runAt").map(Times::parseInstant).orElse(runAt);
    if (start != null) request = request.runAt(start);
    Instant end = line.text("deadline").map(Times::parseInstant).orElse(deadline);
    if (end != null) request = request.deadline(end);
    Duration limit = JobOptions.time(line, "timeout", job.timeout);
    return new TypedJob(place, chosenId, request, new JobTimes(wait, start, limit, end));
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
