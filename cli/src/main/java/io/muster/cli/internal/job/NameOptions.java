package io.muster.cli.internal.job;

import io.muster.cli.internal.input.JsonFields;
import io.muster.client.JobRequest;
import io.muster.rules.internal.step.Bounds;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that make a job unique or debounced. The fields of a file's line win over them. */
final class NameOptions {
  @Option(
      names = "--unique",
      paramLabel = "NAME",
      description = "Add nothing while a job of this kind and name is unfinished.")
  @Nullable String unique;

  @Option(
      names = "--debounce",
      paramLabel = "NAME",
      description = "Replace the waiting job of this kind and name, and restart its --delay.")
  @Nullable String debounce;

  @Option(
      names = "--max-wait",
      paramLabel = "TIME",
      description = "The longest that replacements put a debounced job off. Default: ten delays.")
  @Nullable Duration maxWait;

  boolean isUnique(JsonFields line) {
    return line.filledIn("unique").isPresent() || unique != null;
  }

  JobRequest apply(JobRequest job, JsonFields line, boolean delayed) {
    String uniqueName = line.filledIn("unique").orElse(unique);
    String debounceName = line.filledIn("debounce").orElse(debounce);
    Duration longest = JobOptions.time(line, "maxWait", maxWait);
    if (debounceName == null) {
      if (longest != null) throw new IllegalArgumentException("--max-wait goes with --debounce");
      return uniqueName == null ? job : job.unique(JobOptions.name("unique name", uniqueName));
    }
    if (uniqueName != null)
      throw new IllegalArgumentException("give either --unique or --debounce");
    if (!delayed)
      throw new IllegalArgumentException(
          "--debounce needs a --delay, such as 5s, in which a later submit can replace the job");
    String name = JobOptions.name("debounce name", debounceName);
    return longest == null
        ? job.debounce(name)
        : job.debounce(name, JobOptions.within("--max-wait", longest, 1, Bounds.DURATION_MS));
  }
}
